import { nearest } from '../diagnostics/nearest';
import type { Reporter } from '../diagnostics/reporter';
import type { Node, ScalarNode } from '../syntax/node';

const FIXED = [
  ...['collection', 'environment', 'env', 'deployment'].flatMap((owner) =>
    ['slug', 'name', 'id'].map((field) => `bricks.${owner}.${field}`),
  ),
  'bricks.run.id',
];
const OTHER_ENVIRONMENT = /^bricks\.environments\.[a-z0-9][a-z0-9_-]*\.outputs\.\S+$/;
const CANDIDATE = /\$\{\{\s{0,20}(\w{1,20})(\.[^{}]{0,400})(\}\})?/g;

/** Such text gets its value, and so its type, only in a run. */
export function hasContextReference(text: string): boolean {
  return text.includes('${{') && /\$\{\{\s{0,20}bricks\./.test(text);
}

/** Text that is one output of another environment and nothing else, and so may turn out to be of any type. */
export function isForeignOutput(text: string): boolean {
  return OTHER_ENVIRONMENT.test(/^\$\{\{([^{}]*)\}\}$/.exec(text)?.[1]?.trim() ?? '');
}

/** Reports each `${{bricks.…}}` in a value that a run could not replace. */
export function checkContextReferences(node: Node, report: Reporter): void {
  if (node.kind === 'list') node.items.forEach((item) => checkContextReferences(item, report));
  else if (node.kind === 'map') node.members.forEach((member) => checkContextReferences(member.node, report));
  else if (node.text.includes('${{')) checkText(node, report);
}

function checkText(node: ScalarNode, report: Reporter): void {
  for (const { 1: first = '', 2: rest = '', 3: closed, index } of node.text.matchAll(CANDIDATE)) {
    if (first !== 'bricks' && nearest(first, ['bricks']) === undefined) continue;
    const path = `${first}${rest.trimEnd()}`;
    const at = report.inside(node, index);
    if (!closed) report.error(at, 'context_reference', "this context reference is not closed with '}}'");
    else if (!FIXED.includes(path) && !OTHER_ENVIRONMENT.test(path)) {
      report.error(at, 'context_reference', `'\${{${path}}}' is not a context reference`, suggest(path));
    }
  }
}

function suggest(path: string): string {
  const [, , slug, , key] = path.split('.');
  const near = nearest(path, [...FIXED, `bricks.environments.${slug}.outputs.${key}`]);
  if (near !== undefined) return `Did you mean '\${{${near}}}'?`;
  return 'There are bricks.collection and bricks.environment (slug, name, id), bricks.run.id, and bricks.environments.<slug>.outputs.<key>.';
}
