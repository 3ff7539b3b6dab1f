import fc from 'fast-check';
import { type KubeObject, objectsIn } from '../release/objects';
import { objectChanges } from './object-changes';

const pod = (spec: unknown) =>
  ({ apiVersion: 'v1', kind: 'Pod', metadata: { name: 'p', namespace: 'n' }, spec }) as KubeObject;
const paths = (last: unknown, live: unknown, next = last) =>
  objectChanges('n', { objects: [pod(last)], live: [pod(live)] }, [pod(next)], () => undefined).flatMap(
    ({ attributes }) => attributes.map(({ path }) => path),
  );

test.each([
  ['a default', { a: 1 }, { a: 1, b: 2 }],
  ['a dropped empty value', { a: false, b: 0, c: '', d: [], e: {}, f: null }, {}],
  [
    'a rewritten quantity',
    { limits: { cpu: 0.5, memory: '1024Mi' } },
    { limits: { cpu: '500m', memory: '1Gi' } },
  ],
  ['a sidecar', { containers: [{ name: 'a' }] }, { containers: [{ name: 'proxy' }, { name: 'a' }] }],
])('%s is not drift', (_what, rendered, live) => expect(paths(rendered, live)).toEqual([]));

test.each([
  ['spec.replicas', { replicas: 2 }, { replicas: 5 }],
  ['spec.paused', { paused: false }, { paused: true }],
  ['spec.tag', { tag: '1.10' }, { tag: '1.1' }],
  ['spec.limits.cpu', { limits: { cpu: 1 } }, { limits: { cpu: '1m' } }],
  [
    'spec.containers["a"].image',
    { containers: [{ name: 'a', image: 'x' }] },
    { containers: [{ name: 'a', image: 'y' }] },
  ],
])('%s has drifted', (path, rendered, live) => expect(paths(rendered, live)).toEqual([path]));

test('an object that the cluster holds as rendered has no changes, and an edited one has', () => {
  fc.assert(
    fc.property(fc.jsonValue(), fc.string({ minLength: 1 }), (value, text) => {
      expect(paths({ value }, { value })).toEqual([]);
      expect(paths({ value }, { value }, { value, text })).toEqual(['spec.text']);
    }),
    { seed: 1, numRuns: 300 },
  );
});

test("a Secret's data never shows, in either field, and a kept object is not deleted", () => {
  const [before, kept, after] = objectsIn(`
{ apiVersion: v1, kind: Secret, metadata: { name: s }, data: { a: b2xk, same: eA== } }
---
{ apiVersion: v1, kind: Pod, metadata: { name: k, annotations: { helm.sh/resource-policy: keep } } }
---
{ apiVersion: v1, kind: Secret, metadata: { name: s }, stringData: { a: new, same: x } }`);
  const warnings: string[] = [];
  const objects = [before!, kept!];
  expect(
    objectChanges('n', { objects, live: objects }, [after!], (text) => warnings.push(text)),
  ).toMatchObject([
    { address: 'n/Secret/s', attributes: [{ path: 'data.a', before: '(sensitive)', after: '(sensitive)' }] },
  ]);
  expect(warnings).toEqual([expect.stringContaining('n/Pod/k stays')]);
});

test('a cluster-wide object is found whatever namespace its chart gives it', () => {
  const live = { apiVersion: 'rbac.authorization.k8s.io/v1', kind: 'ClusterRole', metadata: { name: 'r' } };
  const objects = [{ ...live, metadata: { name: 'r', namespace: 'kube-system' } }];
  const changes = (wanted: KubeObject[]) => objectChanges('n', { objects, live: [live] }, wanted, jest.fn());
  expect([changes(objects), changes([])]).toMatchObject([[], [{ action: 'delete' }]]);
});

test('a manifest is read as Kubernetes reads it', () => {
  const [object] = objectsIn(
    'kind: A\nmetadata: { name: a }\nspec: { mode: 0644, day: 2026-01-15, time: 12:30, flag: yes }',
  );
  expect(object!['spec']).toEqual({ mode: 420, day: '2026-01-15', time: '12:30', flag: true });
});
