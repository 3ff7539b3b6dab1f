import { compile, compileJson, HEAD, valuesOf } from '../../test/compile';
import { printFullForm, readDeployment, readPropsFile, readSecretsFile } from '..';

const withProps = (props) =>
  compile(`${HEAD}packages:\n  - { name: task, version: 1.0.0, props: { ${props} } }`);
const messages = ({ diagnostics }) => diagnostics.map(({ message }) => message);

test.each([
  ['any: 16.10', '16.10 is read as the number 16.1'],
  ['any: { image: [{ tag: 1.0 }] }', '1.0 is read as the number 1'],
  ['any: 1234e5', '1234e5 is read as the number 123400000'],
  ['any: 0x1F', '0x1F is read as the number 31'],
  ['any: +15550100', '+15550100 is read as the number 15550100'],
  ['count: 0.12345678901234567890', '0.12345678901234567890 is read as the number 0.12345678901234568'],
])('%s gets a warning, and its stored form none', async (props, message) => {
  const compiled = await withProps(props);
  expect(compiled.diagnostics).toMatchObject([
    { severity: 'warning', code: 'number_text', message, line: 4 },
  ]);
  expect(messages(await compile(printFullForm(compiled.root), 'bricks.json'))).toEqual([]);
});

test.each([
  'any: [16.1, 3, 007, "16.10", 9007199254740993]',
  'text: 16.10',
  'items: [1.0]',
  'count: 0.50',
  'count: 1e3',
  'count: 0x1e',
])('%s loses nothing', async (props) => expect(messages(await withProps(props))).toEqual([]));

test('the quotes that the warning shows keep the text, in either spelling', async () => {
  const full = (any) =>
    compileJson({
      name: 'site',
      version: '1.0.0',
      packages: [{ name: 'task', version: '1.0.0', props: { any } }],
    });
  const advised = ({ warnings }) => JSON.parse(/write (".*?")\./.exec(warnings[0].suggestion)[1]);
  const slim = await withProps(`any: ${JSON.stringify(advised(await withProps('any: 16.10')))}`);
  expect(valuesOf(slim.root, 0, { Props: {} }).any).toBe('16.10');
  expect(valuesOf((await full(advised(await full('16.10')))).root, 0, { Props: {} }).any).toBe('16.10');
});

test('nothing is said where the type is not known', async () => {
  const { warnings } = await compile(
    `${HEAD}packages: [{ name: gone, version: 1.0.0, props: { a: 16.10 } }]`,
  );
  expect(warnings).toEqual([]);
});

test('defaults, allowed values and outputs are checked too', async () => {
  const { warnings } = await compile(
    `${HEAD}inputs:\n  a: { default: 1.10, allowed_values: [1.10] }\noutputs: { b: 2.0 }\npackages: [{ name: task, version: 1.0.0 }]`,
  );
  expect(warnings.map(({ code, line }) => `${code} ${line}`)).toEqual([
    'number_text 4',
    'number_text 4',
    'number_text 5',
  ]);
});

test("a deployer's files are checked once their target is known, and a secret is never quoted", () => {
  const target = { a: { type: 'any' }, b: { type: 'string' }, pin: { type: 'any', sensitive: true } };
  const props = { path: 'props.json', content: '{"a": 16.10, "b": 16.10, "pin": 4321.50}' };
  const deployment = {
    path: 'web.yaml',
    content:
      'apiVersion: bricks/v1\nkind: Deployment\nmetadata: { name: web }\nspec: { blueprint: site, props: { a: 16.10 } }',
  };
  expect([messages(readPropsFile(props)), messages(readDeployment(deployment))]).toEqual([[], []]);
  expect(messages(readDeployment(deployment, target))).toEqual(['16.10 is read as the number 16.1']);
  const found = [
    readPropsFile(props, target),
    readSecretsFile({ path: 's.yaml', content: 'db: { pin: 4321.50 }' }),
  ];
  expect(found.flatMap(messages)).toEqual([
    '16.10 is read as the number 16.1',
    "a number in 'pin' is not passed on as it is written",
    "a number in the secret 'db' is not passed on as it is written",
  ]);
  expect(JSON.stringify(found.map(({ diagnostics }) => diagnostics))).not.toContain('4321');
});
