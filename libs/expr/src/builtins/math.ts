import { negate } from '../runtime/arithmetic';
import { compare } from '../runtime/compare';
import { type Datum, known, listOf } from '../runtime/datum';
import { Fault } from '../runtime/fault';
import { asFloat, asInt64, float, wrap } from '../runtime/numbers';
import type { Builtin, Builtins } from './builtin';
import { flattened } from './collections';

function rounding(round: (value: number) => number): Builtin {
  return ({ arg }) => float(round(asFloat(arg(0))));
}

function extreme(direction: 1 | -1): Builtin {
  return ({ args, arg, budget }) => {
    if (args.length === 1 && !listOf(arg(0))) return known(arg(0));
    let best: Datum = null;
    for (const item of flattened(args, budget)) {
      asFloat(item);
      if (best === null || direction * compare(item, best, budget) > 0) best = item;
    }
    return best;
  };
}

function average(of: (values: number[]) => number): Builtin {
  return (call) => {
    const values = flattened(call.args, call.budget).map(asFloat);
    return float(values.length ? of(values) : 0);
  };
}

function median(values: number[]): number {
  const sorted = Float64Array.from(values).sort();
  const middle = sorted.length >> 1;
  const [below = 0, above = 0] = [sorted[middle - 1], sorted[middle]];
  return sorted.length % 2 ? above : (below + above) / 2;
}

function bitwise(operate: (a: bigint, b: bigint) => bigint): Builtin {
  return ({ arg }) => wrap(operate(asInt64(arg(0)), asInt64(arg(1))));
}

function shift(operate: (value: bigint, places: bigint) => bigint): Builtin {
  return bitwise((value, places) => {
    if (places < 0n) throw new Fault('the shift count must not be negative');
    return operate(value, places > 64n ? 64n : places);
  });
}

export const MATH: Builtins = {
  abs: ({ arg }) => (asFloat(arg(0)) < 0 ? negate(arg(0)) : arg(0)),
  ceil: rounding(Math.ceil),
  floor: rounding(Math.floor),
  round: rounding((value) => Math.sign(value) * Math.round(Math.abs(value))),
  max: extreme(1),
  min: extreme(-1),
  mean: average((values) => values.reduce((sum, value) => sum + value) / values.length),
  median: average(median),
  bitand: bitwise((a, b) => a & b),
  bitor: bitwise((a, b) => a | b),
  bitxor: bitwise((a, b) => a ^ b),
  bitnand: bitwise((a, b) => a & ~b),
  bitnot: ({ arg }) => wrap(~asInt64(arg(0))),
  bitshl: shift((value, places) => value << places),
  bitshr: shift((value, places) => value >> places),
  bitushr: shift((value, places) => BigInt.asUintN(64, value) >> places),
};
