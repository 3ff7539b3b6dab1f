import { Sealed } from '@brickyard/values';
import { withSecretsOf } from './given-secrets';

test('a step remembers its first and last secrets, and never drops one that is in use', () => {
  const sealed = (id) => new Sealed({ kind: 'stored', id: String(id) });
  const range = (from, to) => Array.from({ length: to - from }, (_item, index) => sealed(from + index));
  let given;
  for (let turn = 0; turn < 100; turn++) {
    const props = { plain: turn, nested: { token: sealed(turn) } };
    const shared = turn < 20 ? {} : { lasting: sealed('lasting') };
    given = withSecretsOf({ props, shared, target: {}, integrations: [] } as never, given);
  }
  expect(given.values).toEqual([...range(0, 16), sealed('lasting'), ...range(51, 100)]);
});
