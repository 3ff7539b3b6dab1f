import { itemAt, sequenceOf } from '../runtime/access';
import type { Budget } from '../runtime/budget';
import { equal, sortedBy } from '../runtime/compare';
import { asList, type Datum, known, listOf, mismatch } from '../runtime/datum';
import { Fault } from '../runtime/fault';
import { asMap, entriesOf, type Entry, isMap, KeyedMap, lookUp, sizeOf } from '../runtime/maps';
import { asCount, asInt64, floatOf } from '../runtime/numbers';
import { countCharacters } from '../runtime/utf8';
import type { Builtin, Builtins, Call } from './builtin';

/** An unknown or sealed item may itself be an array, so every item has to be known. */
export function flattened(items: Datum[], budget: Budget, into: Datum[] = [], depth = 0): Datum[] {
  for (const item of items) {
    budget.visit(depth);
    const inner = listOf(known(item));
    if (inner) flattened(inner, budget, into, depth + 1);
    else {
      budget.items(1);
      into.push(item);
    }
  }
  return into;
}

function len({ arg, budget }: Call): number {
  const value = arg(0);
  if (typeof value === 'string') return countCharacters(value);
  const length = isMap(value) ? sizeOf(value, budget) : listOf(value)?.length;
  if (length === undefined) throw mismatch('a string, an array or a map', value);
  return length;
}

function get({ arg, budget }: Call): Datum {
  const from = known(arg(0));
  if (isMap(from)) return lookUp(from, arg(1), budget) ?? null;
  const items = sequenceOf(from, budget);
  return items ? (itemAt(items, asCount(arg(1))) ?? null) : null;
}

function end(index: number): Builtin {
  return ({ arg, budget }) => itemAt(sequenceOf(known(arg(0)), budget) ?? [], index) ?? null;
}

function charged(items: Datum[], budget: Budget): Datum[] {
  budget.items(items.length);
  return items;
}

function take({ list, arg, budget }: Call): Datum[] {
  const count = Number(asInt64(arg(1)));
  if (count < 0) throw new Fault('the count must not be negative');
  return charged(list(0).slice(0, count), budget);
}

function uniq({ list, budget }: Call): Datum[] {
  // Only items in one bucket can be equal, which keeps a list of strings or numbers linear.
  const buckets = new Map<string | number | undefined, Datum[]>();
  const kept = list(0).filter((item) => {
    if (typeof item === 'string') budget.key(item);
    budget.step();
    const key = typeof item === 'string' ? item : floatOf(known(item));
    const bucket = buckets.get(key) ?? [];
    if (bucket.some((other) => equal(item, other, budget))) return false;
    bucket.push(item);
    buckets.set(key, bucket);
    return true;
  });
  return charged(kept, budget);
}

function fromEntries(pick: (entry: Entry) => Datum): Builtin {
  return ({ arg, budget }) => charged(entriesOf(asMap(arg(0)), budget).map(pick), budget);
}

function fromPairs({ list, budget }: Call): KeyedMap {
  const map = new KeyedMap();
  for (const pair of list(0)) {
    const [key, value, extra] = asList(pair);
    if (key === undefined || value === undefined || extra !== undefined) {
      throw new Fault('each pair must be an array of a key and a value');
    }
    map.set(key, value, budget);
  }
  return map;
}

export const COLLECTIONS: Builtins = {
  len,
  get,
  first: end(0),
  last: end(-1),
  take,
  reverse: ({ list, budget }) => charged(list(0), budget).toReversed(),
  uniq,
  concat: ({ args, budget }) => args.map((items) => charged(asList(items), budget)).flat(),
  flatten: ({ list, budget }) => flattened(list(0), budget),
  sort: ({ list, text, budget }) => sortedBy(list(0), list(0), text(1, 'asc'), budget),
  keys: fromEntries(([key]) => key),
  values: fromEntries(([, value]) => value),
  toPairs: fromEntries((entry) => [...entry]),
  fromPairs,
};
