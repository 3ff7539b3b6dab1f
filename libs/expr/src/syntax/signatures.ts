import { ExprError, quoted } from '../error';
import type { CallNode } from './ast';

// Apart from the built-ins' code, which needs Node, so that a browser can parse and check an expression.

type Row = [least: number, most: number, names: string];

/** The second argument of these is evaluated once for each item. */
const WITH_PREDICATE: Row[] = [
  [1, 2, 'count sum'],
  [2, 2, 'all any none one map filter find findLast findIndex findLastIndex groupBy'],
  [2, 3, 'sortBy reduce'],
];
const PLAIN: Row[] = [
  [0, 1, 'now'],
  [1, 1, 'upper lower abs ceil floor round bitnot len first last'],
  [1, 1, 'reverse uniq flatten keys values toPairs fromPairs type int float'],
  [1, 1, 'string toJSON fromJSON toBase64 fromBase64 duration timezone'],
  [1, 2, 'trim trimPrefix trimSuffix join sort'],
  [1, 4, 'date'],
  [1, Infinity, 'max min mean median concat'],
  [2, 2, 'repeat indexOf lastIndexOf hasPrefix hasSuffix bitand bitor bitxor bitnand bitshl'],
  [2, 2, 'bitshr bitushr get take'],
  [2, 3, 'split splitAfter'],
  [3, 4, 'replace'],
];

export const ARITIES = new Map(
  [...WITH_PREDICATE, ...PLAIN].flatMap(([least, most, names]) =>
    names.split(' ').map((name) => [name, { least, most }] as const),
  ),
);

export const BUILTIN_NAMES: readonly string[] = [...ARITIES.keys()];
export const PREDICATE_NAMES: ReadonlySet<string> = new Set(
  WITH_PREDICATE.flatMap(([, , names]) => names.split(' ')),
);

/** Why a call can never work, whatever the values of its arguments. */
export function callFault(call: CallNode): ExprError | undefined {
  const arity = ARITIES.get(call.name);
  if (!arity) return new ExprError('runtime', `unknown function ${quoted(call.name)}`, call.nameSpan);
  const { least, most } = arity;
  const { length } = call.args;
  if (length >= least && length <= most) return undefined;
  const range = least === most ? `${least}` : `${least} ${most === Infinity ? 'or more' : `to ${most}`}`;
  return new ExprError(
    'runtime',
    `${call.name}() takes ${range} argument${most === 1 ? '' : 's'}, not ${length}`,
    call,
  );
}
