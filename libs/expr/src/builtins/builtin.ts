import type { Budget } from '../runtime/budget';
import type { Datum } from '../runtime/datum';

export interface Context {
  budget: Budget;
  now: () => string;
}

/** One call's evaluated arguments. Any of them, or of their members, may be unknown or sealed. */
export interface Call extends Context {
  args: Datum[];
  arg: (index: number) => Datum;
  text: (index: number, fallback?: string) => string;
  list: (index: number) => Datum[];
  /** The predicate's value for an item, or the item itself where the call has no predicate. */
  apply: (item: Datum, index: number, acc?: Datum) => Datum;
}

/** It is called only with as many arguments as its signature allows. */
export type Builtin = (call: Call) => Datum;

export type Builtins = Record<string, Builtin>;
