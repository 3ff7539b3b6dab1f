import {
  BUILTIN_NAMES,
  callFault,
  type CallNode,
  ExprError,
  type Node as Tree,
  parse,
  type Reference,
  references,
  walk,
} from '@brickyard/expr';
import { didYouMean, nearest } from '../diagnostics/nearest';
import { excerpt } from '../diagnostics/reporter';
import type { Spelling } from '../reading/draft';
import { literalHint, referenceText, type Root, spell } from './spelling';

export interface RootReference extends Reference {
  root: Root;
}

export interface Fault {
  kind: 'fault';
  code: string;
  message: string;
  suggestion?: string;
  /** Where in the text. */
  index: number;
}

export interface Expression {
  kind: 'expression';
  tree: Tree;
  references: RootReference[];
}

export type Classified = { kind: 'literal' } | Expression | Fault;

const LITERAL = { kind: 'literal' } as const;
const BUILTINS = new Set(BUILTIN_NAMES);
const STARTS_AS_REFERENCE = /^\s*(inputs|data|secrets|props|release|resources)(?:\??\.(?!\s)|\[)/i;
const MENTIONS_REFERENCE = /\b(?:inputs|data|secrets|Release|Resources)(?:\??\.|\[)/;
/** Without one of these a string has no reference, call or quote. */
const COULD_BE_EXPRESSION = /[("'`]|inputs|data|secrets|props|release|resources/i;

/** Whether a string in a slim manifest is a literal, an expression, or an expression gone wrong. */
export function classify(text: string, roots: readonly Root[]): Classified {
  if (!COULD_BE_EXPRESSION.test(text)) return LITERAL;
  const first = STARTS_AS_REFERENCE.exec(text)?.[1];
  const opensAsReference = first !== undefined && rootMeantBy(first, roots, true) !== undefined;
  const tree = tryParse(text);
  if (tree instanceof ExprError) {
    if (tree.kind === 'limit' && MENTIONS_REFERENCE.test(text)) return syntaxFault(tree, text);
    if (!opensAsReference) return LITERAL;
    return withLiteralHint(
      { ...syntaxFault(tree, text), message: `${startsAsReference(text)}: ${tree.message}` },
      text,
    );
  }

  const found = references(tree);
  const { calls, quoted } = survey(tree);
  const resolved = resolve(found, calls, roots, 'slim');
  if (Array.isArray(resolved)) {
    const oneString =
      tree.type === 'string' && /^["'`]/.test(text.trim()) && tree.end === text.trimEnd().length;
    return found.length > 0 || calls.length > 0 || oneString ? checked(text, tree, resolved, calls) : LITERAL;
  }
  if (opensAsReference) {
    const known = resolved.code === 'reference_case';
    const message = known ? resolved.message : `${startsAsReference(text)}: ${resolved.message}`;
    return withLiteralHint({ ...resolved, message, suggestion: dashHint(text) ?? resolved.suggestion }, text);
  }
  const nearReference = found.some((reference) => hasMember(reference) && rootMeantBy(reference.root, roots));
  return nearReference && (quoted || calls.length > 0) ? withLiteralHint(resolved, text) : LITERAL;
}

/** A string of the full spelling, where every one is an expression. */
export function parseFull(text: string, roots: readonly Root[]): Expression | Fault {
  const tree = tryParse(text);
  if (tree instanceof ExprError) return withLiteralHint(syntaxFault(tree, text), text);
  const { calls } = survey(tree);
  const resolved = resolve(references(tree), calls, roots, 'full');
  if (Array.isArray(resolved)) return checked(text, tree, resolved, calls);
  return resolved.code === 'lowercase_reference' ? resolved : withLiteralHint(resolved, text);
}

function checked(text: string, tree: Tree, found: RootReference[], calls: CallNode[]): Expression | Fault {
  const wrong = calls.map(callFault).find(Boolean);
  return wrong
    ? withLiteralHint(fault('invalid_expression', wrong.message, wrong.start), text)
    : { kind: 'expression', tree, references: found };
}

function tryParse(text: string): Tree | ExprError {
  try {
    return parse(text);
  } catch (error) {
    if (error instanceof ExprError) return error;
    throw error;
  }
}

function survey(tree: Tree): { calls: CallNode[]; quoted: boolean } {
  const calls: CallNode[] = [];
  let quoted = false;
  walk(tree, (node) => {
    if (node.type === 'call') calls.push(node);
    if (node.type === 'string' && !node.bare) quoted = true;
  });
  return { calls, quoted };
}

function hasMember({ path, computed }: Reference): boolean {
  return path.length > 0 || computed;
}

/** The references in the full spelling, or the first name that is wrong. */
function resolve(
  found: Reference[],
  calls: CallNode[],
  roots: readonly Root[],
  spelling: Spelling,
): RootReference[] | Fault {
  const resolved: RootReference[] = [];
  for (const reference of found) {
    const root = roots.find((candidate) => spell(candidate, spelling) === reference.root);
    if (!root || !hasMember(reference)) return nameFault(reference, roots, spelling);
    resolved.push({ ...reference, root });
  }
  const call = calls.find(({ name }) => !BUILTINS.has(name));
  if (!call) return resolved;
  const message = `'${excerpt(call.name)}' is not a function`;
  return fault('unknown_function', message, call.nameSpan.start, didYouMean(call.name, BUILTIN_NAMES));
}

function rootMeantBy(name: string, roots: readonly Root[], exactly = false): Root | undefined {
  const lower = name.toLowerCase();
  return roots.find((root) => {
    // `release.yaml` is a file name; only the roots of blueprints are recognised in any case.
    if (exactly && spell(root, 'slim') === root) return name === root;
    const spellings = [root.toLowerCase(), spell(root, 'slim')];
    return spellings.includes(lower) || (!exactly && nearest(lower, spellings) !== undefined);
  });
}

function nameFault(reference: Reference, roots: readonly Root[], spelling: Spelling): Fault {
  const { root: name, path, start } = reference;
  const root = rootMeantBy(name, roots);
  const unknown = `unknown name '${excerpt(name)}'`;
  if (!root) return fault('unknown_name', unknown, start);
  const right = spell(root, spelling);
  if (!hasMember(reference)) {
    return fault(
      'unknown_name',
      name === right ? `'${name}' needs a member, such as ${name}.name` : unknown,
      start,
    );
  }
  const written = excerpt(referenceText(name, ...path));
  const suggestion = `Did you mean '${excerpt(referenceText(right, ...path))}'?`;
  if (!rootMeantBy(name, roots, true)) return fault('unknown_name', unknown, start, suggestion);
  if (spelling === 'full') {
    return fault(
      'lowercase_reference',
      `Blueprint contains invalid lowercase references: '${written}'`,
      start,
      suggestion,
    );
  }
  return fault(
    'reference_case',
    `'${written}' is not a reference here: use lower case '${right}'`,
    start,
    suggestion,
  );
}

function dashHint(text: string): string | undefined {
  const parts = /^(inputs|data|secrets)((?:\.[\w-]+)+)$/.exec(text);
  if (!parts?.[1] || !parts[2] || text.length > 200) return undefined;
  return `If a name holds a dash, write ${referenceText(parts[1], ...parts[2].slice(1).split('.'))}.`;
}

function startsAsReference(text: string): string {
  return `'${excerpt(text)}' starts as a reference but is none`;
}

function syntaxFault(error: ExprError, text: string): Fault {
  if (error.kind === 'limit') return fault('limit', error.message, 0);
  return fault(
    'invalid_expression',
    `'${excerpt(text)}' is not an expression: ${error.message}`,
    error.start,
  );
}

function fault(code: string, message: string, index: number, suggestion?: string): Fault {
  return { kind: 'fault', code, message, index, suggestion };
}

function withLiteralHint(found: Fault, text: string): Fault {
  if (found.code === 'limit') return found;
  return { ...found, suggestion: [found.suggestion, literalHint(text)].filter(Boolean).join(' ') };
}
