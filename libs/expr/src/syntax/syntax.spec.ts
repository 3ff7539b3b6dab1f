import { canonical, integer } from '@brickyard/values';
import fc from 'fast-check';
import { BUILTIN_NAMES, evaluate, literal, literalValue, parse, references } from '..';
import { BUILTINS } from '../builtins/catalog';

test.each([
  ['a["x"].y + a?.z', ['a.x.y', 'a.z']],
  ['a.b[0].c + a[k.v].d', ['a.b[]', 'a[]', 'k.v']],
  ['let a = a.x; a.y + b', ['a.x', 'b']],
  ['(let a = 1; a) + a.x', ['a.x']],
  ['0 < a.n < 9 ?: b', ['a.n', 'b']],
  ['map(a.list, .name + b.c) | nope()', ['a.list', 'b.c']],
  ['a.when.Format(b) + {c: 1, (d): 2}.c', ['a.when', 'b', 'd']],
  ['$env.a.in', ['$env.a.in']],
])('%s refers to %j', (source, expected) => {
  const found = references(parse(source));
  expect(found.map(({ root, path, computed }) => [root, ...path].join('.') + (computed ? '[]' : ''))).toEqual(
    expected,
  );
  for (const { root, start, end } of found) expect(source.slice(start, end)).toBe(root);
});

test.each([
  ['1 + * 2', 4, 'expected a value'],
  ['"a\\d"', 2, 'invalid escape'],
  ['10.0.0.0/16', 4, 'unexpected'],
  ['a ?? b + 1', 7, 'cannot be mixed'],
  ['9223372036854775808', 0, '64 bits'],
  ['#', 0, 'expected a value'],
])('%s is a syntax error at %i', (source, start, message) => {
  expect(() => parse(source)).toThrow(
    expect.objectContaining({ kind: 'syntax', start, message: expect.stringContaining(message) }),
  );
});

test('the parser and the evaluator know the same built-ins', () => {
  expect(BUILTIN_NAMES.toSorted()).toEqual([...BUILTINS.keys()].sort());
});

test('any data survives being written as a literal', () => {
  const text = fc.oneof(fc.string({ unit: 'binary' }), fc.constantFrom('__proto__', "'\\\r\n\0", '\ud800'));
  const { json } = fc.letrec((tie) => ({
    json: fc.oneof(
      { maxDepth: 3 },
      fc.constantFrom(null, true, -(2n ** 63n), 2n ** 64n - 1n, 2 ** 60),
      text,
      fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n).map(integer),
      fc.double({ noNaN: true, noDefaultInfinity: true }),
      fc.array(tie('json'), { maxLength: 4 }),
      fc.array(fc.tuple(text, tie('json')), { maxLength: 4 }).map(Object.fromEntries),
    ),
  }));
  fc.assert(
    fc.property(json, (value: any) => {
      expect(canonical(literalValue(parse(literal(value))))).toBe(canonical(value));
      expect(canonical(evaluate(literal(value), {}))).toBe(canonical(value));
    }),
    { seed: 1, numRuns: 1000 },
  );
  expect(literalValue(parse('[1, a]'))).toBeUndefined();
});
