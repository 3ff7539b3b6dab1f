import { lossesOf, readingOrder, stepsToApprove } from './plan';

const step = (id, more = {}): any => ({
  id,
  action: 'create',
  status: 'planned',
  resources: [],
  warnings: [],
  error: null,
  ...more,
});
const replaced = step('replaced', {
  action: 'update',
  resources: [
    { address: 'a', action: 'update' },
    { address: 'b', action: 'replace' },
  ],
});
const script = step('script', { action: 'destroy' });

test('a destroyed step is a loss even if its tool lists no resources', () => {
  expect(lossesOf([step('new'), replaced, script])).toEqual([
    { step: 'replaced', address: 'b', action: 'replace' },
    { step: 'script', action: 'delete' },
  ]);
});

test('failures and losses are read first, and idle steps not at all', () => {
  const steps = [step('new'), step('idle', { action: 'none' }), script, step('broken', { status: 'failed' })];
  expect(readingOrder(steps).map(({ id }) => id)).toEqual(['broken', 'script', 'new']);
});

test('a second approval covers only the plans that came later', () => {
  const steps = [script, { ...replaced, needsApproval: true }];
  const run = (...approvedBy): any => ({ steps, approvedBy });
  expect(stepsToApprove(run())).toHaveLength(2);
  expect(stepsToApprove(run('admin'))).toEqual([steps[1]]);
});
