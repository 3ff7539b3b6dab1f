import type { Node } from '../syntax/ast';
import { parse } from '../syntax/parser';
import { callFault } from '../syntax/signatures';
import { isPlain, walk } from '../syntax/walk';

const MAX_TREES = 20_000;
const MAX_CHARACTERS = 2 ** 21;

const trees = new Map<string, Node>();
let characters = 0;

/** A parsed expression whose calls are all valid, also those in branches that are not taken. */
export function checkedTree(source: string): Node {
  const cached = trees.get(source);
  if (cached) return cached;
  const tree = parse(source);
  if (!isPlain(tree)) walk(tree, checkCall);
  if (source.length > MAX_CHARACTERS) return tree;
  if (trees.size >= MAX_TREES || characters + source.length > MAX_CHARACTERS) {
    trees.clear();
    characters = 0;
  }
  trees.set(source, tree);
  characters += source.length;
  return tree;
}

function checkCall(node: Node): void {
  const fault = node.type === 'call' && callFault(node);
  if (fault) throw fault;
}
