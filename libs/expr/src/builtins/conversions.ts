import { integer, isObject, type Json, mapRecord, parseJson } from '@brickyard/values';
import { type Budget, valueTooDeep } from '../runtime/budget';
import { type Datum, typeName } from '../runtime/datum';
import { Fault } from '../runtime/fault';
import { asFloat, checked64, float, truncated } from '../runtime/numbers';
import { toJson, toText } from '../runtime/render';
import { decode, encode } from '../runtime/utf8';
import { Duration } from '../time/duration';
import type { Builtins, Call } from './builtin';

function toInt(datum: Datum): Datum {
  if (datum instanceof Duration) return integer(datum.nanoseconds);
  if (typeof datum !== 'string') return integer(truncated(datum));
  if (!/^[+-]?\d{1,400}$/.test(datum)) throw new Fault('the string is not a whole number');
  return integer(checked64(BigInt(datum)));
}

function toFloat(datum: Datum): number {
  if (typeof datum !== 'string') return asFloat(datum);
  if (/^[+-]?inf(inity)?$/i.test(datum)) return datum.startsWith('-') ? -Infinity : Infinity;
  if (/^nan$/i.test(datum)) return NaN;
  const value = /^[\d.eE+-]+$/.test(datum) ? Number(datum) : NaN;
  if (!Number.isFinite(value)) throw new Fault('the string is not a number');
  return value;
}

function fromJson({ text, budget }: Call): Datum {
  const source = text(0);
  budget.bytes(source.length * 4);
  let json: Json;
  try {
    json = parseJson(source);
  } catch (error) {
    // The parser's own message quotes the text.
    throw (error as Error).name === 'RangeError' ? valueTooDeep() : new Fault('the string is not valid JSON');
  }
  return withFloats(json, budget, 0);
}

/** JSON's numbers are floats, as in Go, except integers that a float would round. */
function withFloats(json: Json, budget: Budget, depth: number): Datum {
  budget.visit(depth);
  budget.items(1);
  if (Array.isArray(json)) return json.map((item) => withFloats(item, budget, depth + 1));
  if (isObject(json)) return mapRecord(json, (item) => withFloats(item, budget, depth + 1));
  if (typeof json !== 'number') return json;
  if (!Number.isFinite(json)) throw new Fault('a number in the JSON is too large');
  return float(json);
}

function fromBase64({ text, budget }: Call): string {
  const digits = text(0).replace(/[\r\n]/g, '');
  if (digits.length % 4 || /[^A-Za-z\d+/]/.test(digits.replace(/==?$/, ''))) {
    throw new Fault('the string is not valid base64');
  }
  budget.bytes(digits.length);
  budget.step(digits.length / 4);
  return decode(Buffer.from(digits, 'base64'));
}

export const CONVERSIONS: Builtins = {
  type: ({ arg }) => typeName(arg(0)),
  int: ({ arg }) => toInt(arg(0)),
  float: ({ arg }) => float(toFloat(arg(0))),
  string: ({ arg, budget }) => toText(arg(0), budget),
  toJSON: ({ arg, budget }) => toJson(arg(0), budget),
  fromJSON: fromJson,
  toBase64: ({ text, budget }) => {
    budget.bytes(Math.ceil(Buffer.byteLength(text(0)) / 3) * 4);
    return encode(text(0)).toString('base64');
  },
  fromBase64,
};
