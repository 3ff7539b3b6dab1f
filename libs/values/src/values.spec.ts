import fc from 'fast-check';
import {
  canonical,
  display,
  fromWire,
  hasSealed,
  integer,
  parseJson,
  recipesIn,
  Sealed,
  stringifyJson,
  toWire,
  UNKNOWN,
} from '.';

const key = fc.oneof(
  fc.string(),
  fc.constantFrom('$sealed', '$int', '$$', '$unknown', '__proto__', 'constructor'),
);
const { json } = fc.letrec((tie) => ({
  json: fc.oneof(
    { maxDepth: 3 },
    fc.constant(null),
    fc.boolean(),
    fc.string({ unit: 'binary' }),
    fc.constantFrom('12345678901234567890', '" 12345678901234567890 \\'),
    fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n).map(integer),
    fc.constantFrom(0.1234567890123456, 1.5e300, -2.5),
    fc.array(tie('json')),
    fc.array(fc.tuple(key, tie('json'))).map(Object.fromEntries),
  ),
}));
const secret = new Sealed({ kind: 'secret', collectionId: 'c', name: 'db', version: 1 });

test('JSON text keeps 64-bit integers', () => {
  expect(parseJson('[9223372036854775807, 9007199254740991, "9223372036854775807"]')).toEqual([
    9223372036854775807n,
    9007199254740991,
    '9223372036854775807',
  ]);
  expect([parseJson('9007199254740993'), parseJson('{"a":\n-9007199254740993}')]).toEqual([
    9007199254740993n,
    { a: -9007199254740993n },
  ]);
  expect(stringifyJson({ id: -9223372036854775808n })).toBe('{"id":-9223372036854775808}');
});

test('any data survives JSON text', () => {
  fc.assert(
    fc.property(json, (data) => canonical(parseJson(stringifyJson(data))) === canonical(data)),
    { seed: 1 },
  );
});

test('any data survives the wire form, and none comes back sealed', () => {
  fc.assert(
    fc.property(json, (data) => {
      const back: any = fromWire(JSON.parse(JSON.stringify(toWire(data))));
      return stringifyJson(back) === stringifyJson(data) && !hasSealed(back);
    }),
    { seed: 2 },
  );
});

test('unknown and sealed members survive the wire form and never show', () => {
  const back: any = fromWire(JSON.parse(JSON.stringify(toWire({ a: [UNKNOWN, 1], b: secret }))));
  expect(back).toStrictEqual({ a: [UNKNOWN, 1], b: secret });
  expect(display(back)).toEqual({ a: ['(known after apply)', 1], b: '(sensitive)' });
});

test('secrets are found inside the recipes that use them', () => {
  const url = new Sealed({
    kind: 'expression',
    source: '"x" + Secrets.db',
    scope: { Secrets: { db: secret } },
  });
  expect(recipesIn([url]).map(({ kind }) => kind)).toEqual(['secret', 'expression']);
});

test('a string with millions of escapes reads beside a big integer', () => {
  const data = ['"'.repeat(6_000_000), 9007199254740993n, '\\', '9007199254740993'];
  const read = parseJson(stringifyJson(data));
  expect(read[0] === data[0]).toBe(true);
  expect(read.slice(1)).toEqual(data.slice(1));
});
