import { calculate } from '../runtime/arithmetic';
import { sortedBy } from '../runtime/compare';
import { asBool, type Datum } from '../runtime/datum';
import { Fault } from '../runtime/fault';
import { KeyedMap } from '../runtime/maps';
import type { Builtin, Builtins, Call } from './builtin';

type Test = (item: Datum, index: number) => boolean;

function over(run: (items: Datum[], test: Test, call: Call) => Datum): Builtin {
  return (call) => run(call.list(0), (item, index) => asBool(call.apply(item, index)), call);
}

function mapped(items: Datum[], call: Call): Datum[] {
  call.budget.items(items.length);
  return items.map((item, index) => call.apply(item, index));
}

function indexOrNil(index: number): Datum {
  return index < 0 ? null : index;
}

function groupBy(items: Datum[], call: Call): KeyedMap {
  const groups = new KeyedMap();
  mapped(items, call).forEach((key, index) => {
    const group = groups.get(key, call.budget);
    if (Array.isArray(group)) group.push(items[index] ?? null);
    else groups.set(key, [items[index] ?? null], call.budget);
  });
  return groups;
}

function reduce(items: Datum[], call: Call): Datum {
  const step = (acc: Datum, item: Datum, index: number): Datum => call.apply(item, index, acc);
  if (call.args.length === 3) return items.reduce(step, call.arg(2));
  if (items.length === 0) throw new Fault('the array is empty: give an initial value');
  return items.reduce(step);
}

export const PREDICATES: Builtins = {
  all: over((items, test) => items.every(test)),
  any: over((items, test) => items.some(test)),
  none: over((items, test) => !items.some(test)),
  one: over((items, test) => items.filter(test).length === 1),
  count: over((items, test) => items.filter(test).length),
  map: over((items, _test, call) => mapped(items, call)),
  filter: over((items, test, { budget }) => {
    const kept = items.filter(test);
    budget.items(kept.length);
    return kept;
  }),
  find: over((items, test) => items.find(test) ?? null),
  findLast: over((items, test) => items.findLast(test) ?? null),
  findIndex: over((items, test) => indexOrNil(items.findIndex(test))),
  findLastIndex: over((items, test) => indexOrNil(items.findLastIndex(test))),
  sum: over((items, _test, { apply, budget }) =>
    items.reduce<Datum>((sum, item, index) => calculate('+', sum, apply(item, index), budget), 0),
  ),
  groupBy: over((items, _test, call) => groupBy(items, call)),
  sortBy: over((items, _test, call) =>
    sortedBy(items, mapped(items, call), call.text(2, 'asc'), call.budget),
  ),
  reduce: over((items, _test, call) => reduce(items, call)),
};
