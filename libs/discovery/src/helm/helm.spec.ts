import { mapRecord } from '@brickyard/values';
import { discover } from '..';

test('top-level values become optional props, read as Helm reads them', async () => {
  const { props, faults } = await discover('helm', {
    'values.yaml': `# comment
base: &base { cpu: 100m, debug: yes }
web:
  debug: off
  <<: *base
mode: 0644
id: 9007199254740993
tag: "1.10"
ratio: 1.10
since: 2026-01-15
empty:
hosts: []
endless: .inf
script: |
  echo {{ .Release.Name }}
`,
  });
  expect(faults).toEqual([]);
  expect(Object.values(props).some(({ required }) => required)).toBe(false);
  expect(mapRecord(props, (prop) => [prop.type, prop.default])).toEqual({
    base: ['map', { cpu: '100m', debug: true }],
    web: ['map', { cpu: '100m', debug: false }],
    mode: ['number', 420],
    id: ['number', 9007199254740993n],
    tag: ['string', '1.10'],
    ratio: ['any', 1.1],
    since: ['string', '2026-01-15'],
    empty: ['any', null],
    hosts: ['list', []],
    endless: ['any', undefined],
    script: ['string', 'echo {{ .Release.Name }}\n'],
  });
});

test.each([{}, { 'values.yaml': '# none\n' }, { 'values.yaml': '---\n' }])(
  '%j has no props',
  async (files) => {
    expect(await discover('helm', files)).toEqual({ props: {}, outs: {}, faults: [] });
  },
);

const doubling = Array.from({ length: 40 }, (_, n) => `a${n + 1}: &a${n + 1} [*a${n}, *a${n}]`).join('\n');

test.each([
  ['- a', 'must be a map'],
  ['a: *b', 'has no anchor'],
  ['a: &a [*a]', 'has no anchor'],
  [`a0: &a0 x\n${doubling}`, 'limit of 8 MiB'],
  [`a: ${'['.repeat(9000)}`, 'limit of 200'],
])('bad values %# are a fault', async (text, message) => {
  const { faults } = await discover('helm', { 'values.yaml': text });
  expect(faults).toMatchObject([{ file: 'values.yaml', message: expect.stringContaining(message) }]);
});
