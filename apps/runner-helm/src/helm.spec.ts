import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { gunzipSync, gzipSync } from 'node:zlib';
import { integrations, runs, type RunView, states } from '@brickyard/contracts';
import {
  describeRunnerConformance,
  helmForTests,
  KubeFailure,
  type KubeObject,
  KubernetesStandIn,
  RunnerStack,
} from '@brickyard/testing';
import { SEALED_TEXT } from '@brickyard/values';
import { APP, CHART, ECHO, FILES, OPERATOR } from '../test/charts';

const helm = helmForTests();
const stack = new RunnerStack();
let cluster: KubernetesStandIn;
let other: KubernetesStandIn;

type WithData = KubeObject & { data: Record<string, string> };
const settingsIn = (namespace: string, where = cluster) =>
  where.store.list('ConfigMap', namespace).find(({ metadata }) => metadata.name === 'settings') as WithData;
const recordsIn = (namespace: string, where = cluster) =>
  where.store.list('Secret', namespace, 'owner=helm') as WithData[];
const recordOf = (secret: WithData) =>
  JSON.parse(gunzipSync(Buffer.from(atob(secret.data.release), 'base64')).toString());
const planOf = async ({ id }: RunView) => (await stack.client.call(runs.get, { id })).steps[0]!.resources;
const summary = async (run: RunView) =>
  (await planOf(run)).map(({ action, address }) => `${action} ${address}`).sort();
const useCluster = (name: string, kubeconfig: string) =>
  stack.client.call(integrations.set, {
    collection: 'default',
    name,
    type: 'kubeconfig',
    files: { KUBECONFIG: btoa(kubeconfig) },
    default: name === 'main',
  });

afterAll(async () => {
  await stack.stop();
  cluster?.stop();
  other?.stop();
});

(helm ? describe : describe.skip)('with real Helm and a stand-in API server', () => {
  beforeAll(async () => {
    [cluster, other] = await Promise.all([KubernetesStandIn.start(), KubernetesStandIn.start()]);
    cluster.admit = other.admit = (method, path, body) => {
      if (body.includes('"mode":"fail"')) throw new KubeFailure(403, 'Forbidden', 'the oven is cold');
      if (method !== 'GET' && /\/namespaces(\/[^/]+)?$/.test(path) && body.includes('"tenant"'))
        throw new KubeFailure(
          403,
          'Forbidden',
          'namespaces is forbidden: User "u" cannot create resource "namespaces"',
        );
    };
    await stack.start({ BRICKS_HELM_BIN: helm!, BRICKS_HELM_TIMEOUT_SECONDS: '60' });
    await useCluster('main', cluster.kubeconfig());
    await stack.publish({
      app: APP,
      operator: OPERATOR,
      operated: {
        manifest: {
          inputs: { namespace: {} },
          packages: [{ name: 'operator', version: '1.0.0', target: { namespace: 'inputs.namespace' } }],
        },
      },
      placed: {
        manifest: {
          inputs: {
            namespace: { default: 'one' },
            release: { default: 'app' },
            kubeconfig: { default: '', sensitive: true },
            mode: { default: 'ok' },
          },
          packages: [
            {
              name: 'app',
              version: '1.0.0',
              props: { mode: 'inputs.mode' },
              target: {
                namespace: 'inputs.namespace',
                release: 'inputs.release',
                kubeconfig: 'inputs.kubeconfig',
              },
            },
          ],
        },
      },
      echo: {
        files: {
          'Chart.yaml': CHART,
          'values.yaml': 'kept: chart\nchanged: chart\ndropped: chart\nany: null\nbig: 0\n',
          'values.schema.json': {
            additionalProperties: false,
            properties: { kept: {}, changed: {}, dropped: {}, any: {}, big: {}, added: {}, token: {} },
          },
          'templates/echo.yaml': ECHO,
        },
        manifest: {
          native: { type: 'helm', path: '.' },
          props: { changed: { default: 'manifest' }, added: { default: 7 } },
        },
      },
    });
  });

  describeRunnerConformance('the Helm runner', stack, () => ({
    ...APP,
    failure: /helm upgrade --install exited with code 1:[^]*the oven is cold/,
    hanging: 'waiting until it is ready',
    deployed: (environment) => settingsIn(environment)?.data.text,
    plansResources: true,
  }));

  test('only set props, declared defaults and the shared secrets that the chart accepts are passed', async () => {
    await stack.setSecret('token', 'shared-token');
    await stack.setSecret('unwanted', 'other-token');
    const any = { text: 'a\u0085b\u2028😀 \\n: #', 'a.b,c': [1, { n: 2_000_000 }], no: 'no' };
    const run = await stack.install(
      'echo_1',
      'echo',
      { any, dropped: null, big: 9007199254740993n },
      { secrets: ['token', 'unwanted'] },
    );
    expect(run).toMatchObject({ status: 'completed', error: null });
    const { all, big } = settingsIn('echo-1').data;
    expect(big).toBe('9007199254740993');
    const seen = JSON.parse(Buffer.from(all, 'base64').toString());
    expect(seen).toEqual({
      any,
      kept: 'chart',
      changed: 'manifest',
      added: 7,
      token: 'shared-token',
      big: expect.any(Number),
    });
    expect(Object.keys(recordOf(recordsIn('echo-1')[0]).config).sort()).toEqual([
      'added',
      'any',
      'big',
      'changed',
      'dropped',
      'token',
    ]);
  });

  test("drift shows in the plan and is corrected; a short secret and a Secret's data stay hidden", async () => {
    await stack.setSecret('pin', '4711');
    const first = await stack.install('tenant', 'app', { secret: 'secrets.pin' });
    expect(first).toMatchObject({
      error: null,
      outputs: { text: 'a', own: SEALED_TEXT, secret: SEALED_TEXT, revision: 1 },
    });
    expect(await stack.reveal('tenant')).toMatchObject({ own: 'made-by-the-chart' });
    settingsIn('tenant').data.text = 'edited';
    cluster.store.delete(cluster.store.get('Secret', 'tenant', 'login'));
    const run = await stack.install('tenant', 'app', { secret: '' });
    const plan = await planOf(run);
    expect(plan).toMatchObject([
      { address: 'tenant/Secret/login', action: 'create', reason: 'it is missing from the cluster' },
      {
        address: 'tenant/ConfigMap/settings',
        reason: 'it was changed in the cluster',
        attributes: [
          { path: 'data.text', before: 'edited', after: 'a' },
          { path: 'data.careless', before: SEALED_TEXT },
        ],
      },
    ]);
    expect(JSON.stringify([plan, await planOf(first)])).not.toMatch(/4711|NDcxMQ|made-by|bWFkZS1ieS/);
    expect(settingsIn('tenant').data).toEqual({ text: 'a', mode: 'ok' });
  });

  test.each(['pending-install', 'pending-upgrade'])('a release left in %s is recovered', async (status) => {
    await stack.install(status, 'app');
    const [secret] = recordsIn(status);
    const record = recordOf(secret);
    const version = status === 'pending-install' ? 1 : 2;
    const stuck = gzipSync(JSON.stringify({ ...record, version, info: { ...record.info, status } }));
    const { name, labels } = secret.metadata;
    const metadata = {
      namespace: status,
      name: name.replace(/1$/, `${version}`),
      labels: { ...labels, status, version: `${version}` },
    };
    cluster.store[version === 1 ? 'replace' : 'create']({
      ...secret,
      metadata,
      data: { release: btoa(stuck.toString('base64')) },
    });
    const { uid } = settingsIn(status).metadata;

    const run = await stack.install(status, 'app', { text: 'b' });
    expect(run).toMatchObject({ error: null, outputs: { text: 'b' } });
    expect((await planOf(run))[0]).toMatchObject({
      type: 'Release',
      reason: expect.stringContaining(status),
    });
    expect(settingsIn(status).metadata.uid).toBe(uid);
  });

  test('a move is a destroy and a create, and leaves nothing behind even if it fails', async () => {
    await stack.install('mover', 'placed');
    const moved = await stack.install('mover', 'placed', { namespace: 'two' });
    expect(moved.outputs).toMatchObject({ where: 'two/app' });
    expect(await summary(moved)).toEqual([
      'create two/ConfigMap/settings',
      'create two/Secret/login',
      'delete one/ConfigMap/settings',
      'delete one/Secret/login',
    ]);
    expect([settingsIn('one'), recordsIn('one')]).toEqual([undefined, []]);

    const renamed = await stack.install('mover', 'placed', { release: 'renamed' });
    expect(renamed).toMatchObject({ error: null, steps: [{ changes: { create: 2, delete: 2 } }] });

    const { uid } = settingsIn('two').metadata;
    const alias = await stack.install('mover', 'placed', {
      kubeconfig: cluster.kubeconfig().replace(/(127.0.0.1:\d+)/, '$1/'),
    });
    expect(await summary(alias)).toEqual(['update two/Release/renamed']);
    expect(settingsIn('two').metadata.uid).toBe(uid);

    // The old cluster refuses, so the step's target is the new one while its release is still in the old.
    const { admit } = cluster;
    cluster.admit = (method) => {
      if (method !== 'GET') throw new KubeFailure(403, 'Forbidden', 'not now');
    };
    expect((await stack.install('mover', 'placed', { kubeconfig: other.kubeconfig() })).status).toBe(
      'failed',
    );
    cluster.admit = admit;
    expect(settingsIn('two')).toBeDefined();
    expect(await stack.uninstall('mover')).toMatchObject({ status: 'completed' });
    expect([settingsIn('two'), recordsIn('two'), recordsIn('two', other)]).toEqual([undefined, [], []]);
  });

  test('a destroy that may not read the release fails, and does not forget it', async () => {
    const plan = await stack.settled(await stack.client.call(runs.uninstall, { environment: 'echo_1' }));
    const { admit } = cluster;
    cluster.admit = (_method, path) => {
      if (path.endsWith('/secrets')) throw new KubeFailure(403, 'Forbidden', 'not now');
    };
    const run = await stack.settled(await stack.client.call(runs.approve, { id: plan.id }));
    cluster.admit = admit;
    expect(run).toMatchObject({ status: 'failed', error: expect.stringContaining('not now') });
    expect((await stack.uninstall('echo_1')).status).toBe('completed');
    expect(settingsIn('echo-1')).toBeUndefined();
  });

  test('a chart that brings its own kinds installs, and moves with its cluster-wide objects', async () => {
    cluster.store.on('created', (object) => {
      if (object.kind !== 'CustomResourceDefinition') return;
      object['status'] = { conditions: [{ type: 'Established', status: 'True' }] };
      cluster.kinds.push({
        apiVersion: 'example.com/v1',
        kind: 'Widget',
        plural: 'widgets',
        namespaced: true,
      });
    });
    for (const [namespace, why] of Object.entries({
      here: 'custom resource definitions',
      there: "old release's objects",
    })) {
      const run = await stack.install('operated', 'operated', { namespace });
      expect(run).toMatchObject({ error: null, steps: [{ warnings: [expect.stringContaining(why)] }] });
      expect(cluster.store.list('Widget')).toMatchObject([{ metadata: { namespace } }]);
      expect([settingsIn(namespace)?.kind, cluster.store.list('ClusterRole').length]).toEqual([
        'ConfigMap',
        1,
      ]);
    }
  });

  test('a plan is stale once the release has changed, and the state can be pulled and pushed', async () => {
    const step = { environment: 'pending-install', step: 'app' };
    const { state } = await stack.client.call(states.pull, step);
    const file = JSON.parse(Buffer.from(state).toString());
    expect(file.deployed.helm).toMatchObject({ namespace: 'pending-install' });
    await stack.client.call(states.push, {
      ...step,
      state: Buffer.from(JSON.stringify({ ...file, serial: file.serial + 1 })),
    });

    const plan = await stack.install(step.environment, 'app', { text: 'c' }, { autoApprove: false });
    recordsIn(step.environment).forEach((record) => cluster.store.delete(record));
    const run = await stack.settled(await stack.client.call(runs.approve, { id: plan.id }));
    expect(run.error).toContain('The plan is stale');
    expect(settingsIn(step.environment).data.text).toBe('b');
  });

  test('a chart or a dependency from a repository is applied as the plan downloaded it', async () => {
    const folder = stack.scratch.write('repository', {
      ...Object.fromEntries(Object.entries(FILES).map(([name, text]) => [`app/${name}`, text])),
    });
    const env = { HOME: folder };
    execFileSync(helm!, ['package', 'app'], { cwd: folder, env });
    execFileSync(helm!, ['repo', 'index', '.'], { cwd: folder, env });
    const server = createServer(({ url }, response) => response.end(readFileSync(folder + url))).listen(
      0,
      '127.0.0.1',
    );
    await once(server, 'listening');
    const repository = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
    const plans = [];
    try {
      await stack.publish({
        remote: {
          manifest: {
            native: { type: 'helm', chart: `${repository}/app`, version: '1.x' },
            props: { text: { default: 'declared' } },
          },
        },
        umbrella: {
          manifest: { native: { type: 'helm', path: '.' } },
          files: {
            'Chart.yaml': {
              apiVersion: 'v2',
              name: 'umbrella',
              version: '1.0.0',
              dependencies: [{ name: 'app', version: '1.0.0', repository }],
            },
          },
        },
      });
      for (const name of ['remote', 'umbrella'])
        plans.push(await stack.install(name, name, {}, { autoApprove: false }));
    } finally {
      server.close().closeAllConnections();
    }
    for (const { id, error } of plans) {
      expect(error).toBeNull();
      expect((await stack.settled(await stack.client.call(runs.approve, { id }))).error).toBeNull();
    }
    expect([settingsIn('remote').data.text, settingsIn('umbrella').data.text]).toEqual(['declared', 'a']);
  });

  test.each([
    [{ namespace: '--help' }, "target.namespace '--help' must be"],
    [{ kubeconfig: 'token: [not-closed' }, 'target.kubeconfig is neither a kubeconfig'],
    [{ kubeconfig: 'contexts: []' }, 'has no current context'],
  ])('a bad target is refused: %j', async (props, message) => {
    expect((await stack.install('bad', 'placed', props, { planOnly: true })).error).toContain(message);
  });
});
