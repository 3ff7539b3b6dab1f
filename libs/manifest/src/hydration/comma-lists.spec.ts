import { compile, HEAD, valuesOf } from '../../test/compile';
import { printFullForm } from '..';

const stack = (name, type = 'cloudformation'): any => ({
  name,
  version: '1.0.0',
  tags: [],
  native: { type },
  props: {
    Zones: { type: 'list(string)', required: false },
    Ports: { type: 'list(number)', required: false },
  },
  outs: { Zones: { type: 'string' } },
});
const SHELF = [stack('base'), stack('app'), stack('module', 'terraform')];
const site = (name, rest) =>
  compile(
    `${HEAD}inputs: {}\npackages:\n  - { name: base, version: 1.0.0 }\n  - name: ${name}\n    version: 1.0.0\n${rest}`,
    undefined,
    SHELF,
  );

test("text with commas is a list to a stack's parameter, and to no other tool", async () => {
  const props = '    props: { Zones: "a, b", Ports: "80,443" }';
  expect(valuesOf((await site('app', props)).root, 1)).toEqual({ Zones: ['a', 'b'], Ports: [80, 443] });
  expect((await site('module', props)).errors).toHaveLength(2);
});

test("another environment's output is passed whole, since it may be a list", async () => {
  const [zones, slug] = ['${{bricks.environments.net.outputs.zones}}', '${{bricks.environment.slug}}'];
  const given = async (text) =>
    valuesOf((await site('app', `    props: { Zones: "${text}" }`)).root, 1).Zones;
  expect([await given(zones), await given(slug)]).toEqual([zones, [slug]]);
});

test.each([
  '    props: { Zones: data.base.Zones }',
  'wiring: [{ source: base, output: Zones, target: app, variable: Zones }]',
])("a stack's output feeds another's list: %s", async (wiring) => {
  const { root } = await site('app', wiring);
  const given = (Zones) => valuesOf(root, 1, { Data: { base: { Zones } } }).Zones;
  expect(['a, b', '', ['a'], null].map(given)).toEqual([['a', 'b'], [], ['a'], null]);
  expect((await compile(printFullForm(root), 'bricks.json', SHELF)).root).toEqual(root);
});
