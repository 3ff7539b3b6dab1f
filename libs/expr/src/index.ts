export { ExprError } from './error';
export { evaluate } from './evaluate';
export type * from './syntax/ast';
export { literal, literalValue } from './syntax/literal';

export { parse } from './syntax/parser';
export { type Reference, references } from './syntax/references';
export { BUILTIN_NAMES, callFault } from './syntax/signatures';
export { walk } from './syntax/walk';
