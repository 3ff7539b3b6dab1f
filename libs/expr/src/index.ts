export { ExprError } from './error';
export { evaluate } from './evaluate';
export type * from './syntax/ast';
export { literal, literalValue } from './syntax/literal';
export { BUILTIN_NAMES } from './syntax/names';
export { parse } from './syntax/parser';
export { type Reference, references } from './syntax/references';
export { children, walk } from './syntax/walk';
