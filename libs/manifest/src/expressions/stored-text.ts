import { literal, type Node as Tree } from '@brickyard/expr';
import { isKnown, isObject, own, type Value } from '@brickyard/values';
import type { Node } from '../syntax/node';
import type { Expression } from './classify';
import { referenceText } from './spelling';

/** Whether it is one reference and nothing more. */
export function isDirect(tree: Tree): boolean {
  let node = tree;
  while (node.type === 'member' && node.property.type === 'string' && !node.optional) node = node.object;
  return node.type === 'identifier';
}

/** An expression in the full spelling. */
export function fullText(text: string, { tree, references }: Expression): string {
  const [first] = references;
  if (first && isDirect(tree)) return referenceText(first.root, ...first.path);
  let [full, copied] = ['', 0];
  for (const { root, start, end } of references.toSorted((a, b) => a.start - b.start)) {
    full += text.slice(copied, start) + root;
    copied = end;
  }
  return (full + text.slice(copied)).trim();
}

/** One expression for a whole value. `expressions` has the text of the members that are unknown. */
export function storedText(node: Node, value: Value, expressions: Map<Node, string>, nested = false): string {
  if (isKnown(value)) return literal(value);
  if (node.kind === 'list' && Array.isArray(value)) {
    return `[${node.items.map((item, index) => storedText(item, value[index] ?? null, expressions, true)).join(', ')}]`;
  }
  if (node.kind === 'map' && isObject(value)) {
    const members = [...node.members].map(
      ([key, member]) =>
        `${literal(key)}: ${storedText(member.node, own(value, key) ?? null, expressions, true)}`,
    );
    return `{${members.join(', ')}}`;
  }
  const text = expressions.get(node) ?? 'nil';
  if (!nested || /^[\w.]+$/.test(text)) return text;
  // A line comment would swallow the closing parenthesis.
  return text.includes('//') ? `(${text}\n)` : `(${text})`;
}
