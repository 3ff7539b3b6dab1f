import type { Builtin } from './builtin';
import { COLLECTIONS } from './collections';
import { CONVERSIONS } from './conversions';
import { DATES } from './dates';
import { MATH } from './math';
import { PREDICATES } from './predicates';
import { STRINGS } from './strings';

export const BUILTINS: ReadonlyMap<string, Builtin> = new Map(
  Object.entries({ ...PREDICATES, ...STRINGS, ...MATH, ...COLLECTIONS, ...CONVERSIONS, ...DATES }),
);
