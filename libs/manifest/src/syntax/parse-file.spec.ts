import fc from 'fast-check';
import { compile, HEAD, valid } from '../../test/compile';
import { formatDiagnostics, readDeployment, readPropsFile, readSecretsFile } from '..';

const NOTE = 'Zürich – 5 €';
const SAVED = {
  'a byte-order mark': (text) => Buffer.from(`\ufeff${text}`),
  CRLF: (text) => Buffer.from(text.replaceAll('\n', '\r\n')),
  CR: (text) => Buffer.from(text.replaceAll('\n', '\r')),
  'UTF-16': (text) => Buffer.from(`\ufeff${text.replaceAll('\n', '\r\n')}`, 'utf16le'),
  'UTF-16 without a mark': (text) => Buffer.from(text, 'utf16le'),
  'big-endian UTF-16': (text) => Buffer.from(`\ufeff${text}`, 'utf16le').swap16(),
  'Windows-1252': (text) => Buffer.from(text.replace('–', '\x96').replace('€', '\x80'), 'latin1'),
};
const YAML = `${HEAD}description: |\n  ${NOTE}\n  two\npackages:\n  - name: net\n    version: 1.0.0\n`;
const JSON_TEXT = JSON.stringify(
  { name: 'site', version: '1.0.0', description: NOTE, packages: [{ name: 'net', version: '1.0.0' }] },
  null,
  '\t',
);
const DEPLOYMENT = `apiVersion: bricks/v1\nkind: Deployment\nmetadata:\n  name: web\nspec:\n  blueprint: "@team/site"\n  version: 1.0.0\n  environment: prod\n  planOnly: yes\n  props:\n    note: ${NOTE}\n    engine: 1.10\n`;

test.each(Object.entries(SAVED))('files saved with %s read like clean ones', async (_name, save) => {
  expect((await valid(save(YAML))).description).toBe(`${NOTE}\ntwo\n`);
  expect((await valid(save(JSON_TEXT), 'bricks.json')).description).toBe(NOTE);
  expect(readPropsFile({ path: 'props.json', content: save(`{\n"note": "${NOTE}"\n}`) }).value).toEqual({
    note: NOTE,
  });
  expect(
    readDeployment({ path: 'web.yaml', content: save(DEPLOYMENT) }, { engine: { type: 'string' } }),
  ).toEqual({
    diagnostics: [],
    value: {
      slug: 'web',
      name: '@team/site',
      version: '1.0.0',
      collection: 'prod',
      planOnly: true,
      autoApprove: false,
      props: { note: NOTE, engine: '1.10' },
    },
  });
});

test.each([
  [Buffer.concat([Buffer.from('name: é\n'), Buffer.from('description: é\n', 'latin1')]), 'mixes UTF-8'],
  [Buffer.from([0xff, 0xfe, 0, 0, 0x61, 0, 0, 0]), 'UTF-32'],
  [`${HEAD}packages:\n\u00a0\u00a0name: net`, 'no-break'],
  [`${HEAD}packages:\n\t- name: net`, 'Tabs'],
  ['# nothing\n', 'is empty'],
  ['```yaml\nname: a\n```', 'Markdown fence'],
])('a file that cannot be read names the cause: %#', async (content, cause) => {
  expect((await compile(content)).errors).toMatchObject([{ message: expect.stringContaining(cause) }]);
});

test('Windows-1252 is read without remark, and values in what may be another code page are refused', () => {
  const read = (bytes) => readPropsFile({ path: 'p.yaml', content: Buffer.from(`city: ${bytes}`, 'latin1') });
  expect(read('\x84Gru\xdf\x93')).toEqual({ value: { city: '„Gruß“' }, diagnostics: [] });
  expect(read('\xcc\xee\xf1\xea\xe2\xe0').diagnostics).toMatchObject([
    { severity: 'error', code: 'encoding', column: 7 },
  ]);
});

test('JSON may have comments and trailing commas, and nothing else that is not JSON', () => {
  expect(
    readPropsFile({ path: 'p.json', content: '{ // why\n"a": [1,], "big": 9007199254740993, }' }).value,
  ).toEqual({ a: [1], big: 9007199254740993n });
  expect(readPropsFile({ path: 'p.json', content: '{\n"a": “b”}' }).diagnostics).toMatchObject([
    { line: 2, column: 6, suggestion: expect.stringContaining('straight') },
  ]);
});

test.each(['p.yaml', 'p.json'])('a number in %s keeps its text for a string input', (path) => {
  const target = { v: { type: 'string' }, deep: { type: 'object({ vs = list(string) })' } };
  expect(
    readPropsFile({ path, content: '{"v": 1.10, "n": 1.10, "deep": {"vs": [2.50]}}' }, target).value,
  ).toEqual({ v: '1.10', n: 1.1, deep: { vs: ['2.50'] } });
});

test('lines inside brackets may be indented any way, but a bracket or quote left open is shown where it is', () => {
  const read = (content) => readPropsFile({ path: 'p.yaml', content });
  expect(read('a:\n  b: [x, {\nc: 1\n  }]\n  d: |\n    e\nf: 2').value).toEqual({
    a: { b: ['x', { c: 1 }], d: 'e\n' },
    f: 2,
  });
  expect(read('a: [x\nb: 1\nc: 2\nd: 3').diagnostics).toMatchObject([{ code: 'syntax', line: 2 }]);
  expect(read("a: 'x\nb: 1 # the users'").diagnostics).toMatchObject([{ code: 'syntax', line: 1 }]);
});

test('a misspelt key in a deployment is an error', () => {
  const { value, diagnostics } = readDeployment({
    path: 'web.yaml',
    content: DEPLOYMENT.replace('planOnly', 'plan_only'),
  });
  expect(value).toBeUndefined();
  expect(diagnostics).toMatchObject([{ severity: 'error', suggestion: "Did you mean 'planOnly'?" }]);
});

test('secrets keep their text, and a fault never quotes one', () => {
  expect(readSecretsFile({ path: 's.yaml', content: 'pin: 0012\nv: 1.10\nkey: { a: 1 }' }).value).toEqual({
    pin: '0012',
    v: '1.10',
    key: '{"a":1}',
  });
  for (const content of ['a: *hunter2', 'a: !hunter2 x', 'a=hunter2', 'a: "hunter2', 'a: #hunter2']) {
    const reading = readSecretsFile({ path: 's.yaml', content });
    expect(reading.value).toBeUndefined();
    expect(JSON.stringify(reading)).not.toContain('hunter2');
  }
});

test.each([
  'a: *hunter2',
  'a: !hunter2',
  'a: @hunter2',
  'a: |hunter2',
  'a: "\\Uhunter2"',
  'a: "x" hunter2',
  'a: hunter2: x',
  'a: hunter2\na: hunter2',
  '{a: x,hunter2,hunter2}',
  '{"a": "hunter2" "b": 1}',
  'a: 1\n] hunter2',
])('a fault in the values %j has a place and quotes nothing', (content) => {
  for (const read of [readPropsFile, readDeployment, readSecretsFile]) {
    const { diagnostics } = read({ path: 'v.yaml', content });
    expect(diagnostics).toContainEqual(
      expect.objectContaining({ code: 'syntax', column: expect.any(Number) }),
    );
    expect(JSON.stringify(diagnostics.filter(({ code }) => code === 'syntax'))).not.toContain('hunter2');
    expect(diagnostics.filter(({ source }) => source !== undefined)).toEqual([]);
  }
});

test('diagnostics print with a caret, and without control characters', () => {
  const diagnostic = {
    severity: 'error',
    code: 'c',
    message: 'bad \u001b[2J',
    file: 'bricks.yaml',
    line: 3,
    column: 4,
    source: 'a: b',
    suggestion: 'Fix it.',
  };
  expect(formatDiagnostics([diagnostic])).toBe(
    'bricks.yaml:3:4: error: bad \ufffd[2J [c]\n   3 | a: b\n     |    ^\n     Fix it.',
  );
});

describe('limits', () => {
  const chain = (length, props = '') =>
    Array.from(
      { length },
      (_, i) =>
        `  - { id: p${i}, name: task, version: 1.0.0, props: { ${props}${i ? `any: data.p${i - 1}.result` : ''} } }\n`,
    ).join('');
  const levels = (count, width) =>
    Array.from({ length: count }, (_, level) => {
      const entries = Array.from(
        { length: width },
        (_, i) => `{ id: p${i}, name: ${level ? `l${level - 1}` : 'chart'}, version: 1.0.0 }`,
      );
      return `name: l${level}\nversion: 1.0.0\npackages: [${entries}]\n`;
    }).join('---\n');
  const withProp = (text) =>
    `${HEAD}packages: [{ name: task, version: 1.0.0, props: { any: ${JSON.stringify(text)} } }]`;
  const laughs = Array.from(
    { length: 12 },
    (_, i) => `a${i + 1}: &a${i + 1} [${Array(9).fill(`*a${i}`)}]`,
  ).join('\n');

  test.each([
    ['size', `${HEAD}# ${'x'.repeat(8 << 20)}`, '8 MiB'],
    ['aliases', `a0: &a0 lol\n${laughs}`, '8 MiB'],
    ['depth', '['.repeat(1_000_000), '100 levels'],
    [
      'depth through aliases',
      `a0: &a0 x\n${Array.from({ length: 200 }, (_, i) => `a${i + 1}: &a${i + 1} [*a${i}]`).join('\n')}`,
      '100 levels',
    ],
    [
      'packages',
      `${HEAD}e: &e { name: chart, version: 1.0.0 }\npackages: [${Array(10_001).fill('*e')}]`,
      '10,000',
    ],
    ['steps', levels(5, 10), '10,000'],
    ['nesting', levels(17, 1), '16'],
    ['expression depth', withProp(`${'('.repeat(300)}inputs.x${')'.repeat(300)}`), '200'],
    ['expression size', withProp(Array(6000).fill('inputs.x').join('+')), '10,000 nodes'],
  ])('%s', async (_name, yaml, limit) => {
    expect((await compile(yaml)).errors).toMatchObject([
      { code: 'limit', message: expect.stringContaining(limit) },
    ]);
  });

  test('JSON depth', async () =>
    expect((await compile('['.repeat(1_000_000), 'bricks.json')).errors).toMatchObject([{ code: 'limit' }]));

  test('what is just within them works', async () => {
    await valid(levels(16, 1));
    expect(
      (await valid(`${HEAD}inputs: {}\nbase: &base { count: 1 }\npackages:\n${chain(10_000, '<<: *base, ')}`))
        .packages,
    ).toHaveLength(10_000);
  });
});

test('no text crashes the reader, and every fault has a place', async () => {
  const pieces = [
    ...YAML.split(/(?<=[\n:])/),
    ...JSON_TEXT.split(/(?<=[\n:])/),
    ...'&a |*a|<<: |- |? |---\n|[|]|{|}|"|\'|#|!!|>\n|%YAML 1.1\n|\t|\0|props: |inputs: |outputs: |native: |wiring: |default: |data.a.b|${{bricks.|null'.split(
      '|',
    ),
  ];
  const text = fc.oneof(
    fc.string({ unit: 'binary' }),
    fc.uint8Array(),
    fc.array(fc.constantFrom(...pieces), { maxLength: 40, size: 'max' }).map((parts) => parts.join('')),
  );
  await fc.assert(
    fc.asyncProperty(text, fc.constantFrom('bricks.yaml', 'bricks.json'), async (content, path) => {
      const { packages, errors } = await compile(content, path);
      expect(packages.length + errors.length).toBeGreaterThan(0);
      for (const { line, column } of errors) expect(Math.min(line, column)).toBeGreaterThan(0);
    }),
    { seed: 3, numRuns: 3000 },
  );
});
