import { evaluate } from '@brickyard/expr';
import { compile, compileJson, HEAD, valid, valuesOf } from '../../test/compile';

const withProp = (yaml, prop = 'any') => `${HEAD}inputs:
  env: { default: dev }
  region: { default: north }
packages:
  - { name: net, version: 1.0.0, id: vpc }
  - name: task
    version: 1.0.0
    props:
      ${prop}: ${yaml}
`;
const stored = async (yaml, prop = 'any') => (await valid(withProp(yaml, prop))).packages[1].props[prop];

test.each([
  't3.medium',
  '10.0.0.0/16',
  'api-handler',
  '1+1',
  '2026-01-15',
  '*/5 * * * *',
  'data-bucket',
  'secrets',
  'sum(errors)',
  'sum(data)',
  'https://data.example.com',
  'secret.yaml',
  'release.yaml',
  'config/secrets.yaml',
  'true',
  'nil',
  '[1]',
  '"a" + "b"',
  "it's data. Really",
  'echo ${HOME} $(date)',
  '${{ matrix.os }}',
  'x-${{bricks.collection.slug}}',
  'a\\b\n\t"c"',
  '',
  'constructor',
])('%j is a literal', async (text) => {
  const { root, diagnostics } = await compile(withProp(JSON.stringify(text)));
  expect(diagnostics).toEqual([]);
  expect(valuesOf(root, 1)).toEqual({ any: text });
});

test.each([
  ['data.vpc.subnets[0]', 'Data.vpc.subnets[0]'],
  ['data.vpc.id ?? inputs.env', 'Data.vpc.id ?? Props.env'],
  [`'"inputs.env-" + inputs.env'`, '"inputs.env-" + Props.env'],
  ['now().Unix()', 'now().Unix()'],
  [`data["vpc"]["id"]`, 'Data.vpc.id'],
  ['"secrets.token"', 'Secrets.token'],
  ['let data = inputs.env; data', 'let data = Props.env; data'],
  [`"'data.example.com'"`, "'data.example.com'"],
  ['[a, data.vpc.id, { k: inputs.env + "x" }]', `['a', Data.vpc.id, {'k': (Props.env + "x")}]`],
])('%s is stored as %s', async (yaml, text) => expect(await stored(yaml)).toBe(text));

test('a comment in a member does not swallow the rest of its list', async () => {
  expect(evaluate(await stored('["inputs.env // why", b]'), { Props: { env: 'e' } })).toEqual(['e', 'b']);
});

test.each([
  ['data.example.com', 'unknown_id', `"'data.example.com'"`],
  ['inputs.env-suffix', 'unknown_name', `"'inputs.env-suffix'"`],
  ['inputs.region +', 'invalid_expression', `"'inputs.region +'"`],
  ['data.my-vpc.id', 'unknown_name', "data['my-vpc'].id"],
  ['Data.vpc.id', 'reference_case', "'data.vpc.id'"],
  ['Inputs.env', 'reference_case', "'inputs.env'"],
  ['Props.env', 'reference_case', "'inputs.env'"],
  [`'"pg://" + secret.db'`, 'unknown_name', "'secrets.db'"],
  ['lowr(inputs.env)', 'unknown_function', "'lower'"],
  [`'"a-" + Data.vpc.id'`, 'reference_case', "'data.vpc.id'"],
  ['count()', 'invalid_expression', `"'count()'"`],
  ['lower(inputs.env, 1)', 'invalid_expression', 'plain text'],
  ['inputs.regoin', 'unknown_input', "'region'"],
  ['data.vpc.subnet', 'unknown_output', "'subnets'"],
  ['a-${{bricks.colection.slug}}', 'context_reference', 'bricks.collection.slug'],
  ['${{brick.run.id}}', 'context_reference', 'bricks.run.id'],
  ['${{bricks.environments.net.output.id}}', 'context_reference', 'net.outputs.id'],
])('%s is an error that shows the fix', async (yaml, code, fix) => {
  expect((await compile(withProp(yaml))).errors).toMatchObject([
    { code, line: 11, suggestion: expect.stringContaining(fix) },
  ]);
});

test.each(['data[inputs.env].id', 'secrets[inputs.env]'])('%s is refused as computed', async (yaml) => {
  expect((await compile(withProp(yaml))).errors).toMatchObject([{ code: 'computed_reference' }]);
});

test('the caret points into the expression', async () => {
  expect((await compile(withProp('inputs.env + data.vpc.nope'))).errors).toMatchObject([
    { line: 11, column: 25, source: '      any: inputs.env + data.vpc.nope' },
  ]);
});

test('text that names a real input is a literal with a warning', async () => {
  const { root, diagnostics } = await compile(withProp('prefix-inputs.env'));
  expect(valuesOf(root, 1)).toEqual({ any: 'prefix-inputs.env' });
  expect(diagnostics).toMatchObject([
    { severity: 'warning', suggestion: expect.stringContaining(`'"prefix-" + inputs.env'`) },
  ]);
  expect((await compile(withProp('prefix-inputs.other'))).diagnostics).toEqual([]);
});

test.each([
  ['${{ inputs.env }}', 'inputs.env.'],
  ['${{secrets.token}}', 'secrets.token.'],
  ['${{ inputs.undeclared }}', 'inputs.undeclared.'],
  ['{{ data.vpc.id }}', 'data.vpc.id.'],
  ['app-${inputs.env}-db', `'"app-" + inputs.env + "-db"'.`],
])(
  'the placeholder in %s stays text, and the warning shows the reference without braces',
  async (text, fix) => {
    const { root, diagnostics } = await compile(withProp(JSON.stringify(text)));
    expect(valuesOf(root, 1)).toEqual({ any: text });
    expect(diagnostics).toMatchObject([
      { code: 'literal_reference', suggestion: expect.stringContaining(`write ${fix}`) },
    ]);
  },
);

test.each(['depends_on', 'dependsOn', 'needs'])('the key %s leads to bricks_depends', async (key) => {
  const { diagnostics } = await compile(`${withProp('x')}    ${key}: [vpc]\n`);
  expect(diagnostics).toMatchObject([
    { code: 'unknown_key', suggestion: expect.stringContaining('bricks_depends') },
  ]);
});

test.each([
  ['text', '1.10', '1.10'],
  ['text', '012345678901', '012345678901'],
  ['text', '1e3', '1e3'],
  ['text', 'True', 'True'],
  ['text', 'no', 'no'],
  ['text', 'null', null],
  ['any', 'off', 'off'],
  ['any', '0755', '0755'],
  ['any', '1.10', 1.1],
  ['any', '.inf', '.inf'],
  ['any', '123456789012345678901234', '123456789012345678901234'],
  ['on', 'no', false],
  ['on', '"true"', true],
  ['count', '"3"', 3],
  ['count', '9223372036854775807', 9223372036854775807n],
  ['count', '-9223372036854775808', -9223372036854775808n],
  ['count', '${{bricks.environments.net.outputs.size}}', '${{bricks.environments.net.outputs.size}}'],
  ['items', '[1.10, 007, true]', ['1.10', '007', 'true']],
])('the prop %s given %s keeps its meaning', async (prop, yaml, value) => {
  expect(evaluate(await stored(yaml, prop), {})).toEqual(value);
});

test.each([
  ['count', 'many', 'must be a number, not "many"'],
  ['items', '[a, [inputs.env]]', 'at [1] must be a string, not a list'],
  ['on', '1', 'must be true or false, not 1'],
])('the prop %s refuses %s', async (prop, yaml, message) => {
  expect((await compile(withProp(yaml, prop))).errors).toMatchObject([
    { code: 'invalid_value', message: expect.stringContaining(message) },
  ]);
});

describe('the full spelling', () => {
  const full = (props) =>
    compileJson({
      name: 'site',
      version: '1.0.0',
      props: { env: {} },
      packages: [{ name: 'task', version: '1.0.0', props }],
    });

  test('takes wrapped and bare expressions, and JSON values', async () => {
    const { root, diagnostics } = await full({
      text: { value: "'a-' + Props.env" },
      any: 'Secrets.key',
      count: 14,
      on: { value: false },
      items: ['x y'],
    });
    expect(diagnostics).toEqual([]);
    expect(valuesOf(root, 0, { Props: { env: 'e' }, Secrets: { key: 'k' } })).toEqual({
      text: 'a-e',
      any: 'k',
      count: 14,
      on: false,
      items: ['x y'],
    });
  });

  test('shows how to quote a literal', async () => {
    expect((await full({ text: 'us-east-1' })).errors).toMatchObject([
      { suggestion: expect.stringContaining(`"'us-east-1'"`) },
    ]);
  });

  test('warns that a reference in a JSON list is text', async () => {
    expect((await full({ items: ['Props.env'] })).warnings).toMatchObject([{ code: 'literal_reference' }]);
  });
});
