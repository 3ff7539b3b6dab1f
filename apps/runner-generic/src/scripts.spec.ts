import { spawnSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { lstatSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { integrations, runners, runs } from '@brickyard/contracts';
import {
  describeRunnerConformance,
  KubeFailure,
  KubernetesStandIn,
  Podman,
  PodmanKubelet,
  RunnerStack,
  until,
} from '@brickyard/testing';
import { accessFor } from './executors/container/access';
import { uniqueName } from './executors/executor';

const script = (text: string, manifest: { native?: object; [key: string]: unknown } = {}, files = {}) => ({
  manifest: {
    ...manifest,
    native: { type: 'generic', path: '.', command: ['sh', 'main.sh'], ...manifest.native },
  },
  files: { 'main.sh': text, ...files },
});
const optional = (...names: string[]) =>
  Object.fromEntries(names.map((name) => [name, { type: 'any', required: false }]));

/** A container can reach nothing outside, so what a script deploys is what its log says that it did. */
function conformance(title: string, stack: RunnerStack, isRunning?: () => boolean) {
  const main = `
    case "$BRICKS_ACTION-$MODE" in
      destroy-*) echo "deployed: nothing"; exit ;;
      *-fail) echo "the oven is cold" >&2; exit 3 ;;
      *-hang) echo "now hanging"; exec sleep 300 ;;
    esac
    echo "deployed: $TEXT"; echo "$SECRET"; cat secrets.json; printf %s "$SECRET" | base64; echo "$BRICKS_STATE"
    { echo "{\\"text\\": \\"$TEXT\\""; grep -q secret secrets.json && echo , && grep secret secrets.json; echo }; } > outputs.json`;
  describeRunnerConformance(title, stack, () => ({
    ...script(main, {
      native: { lifecycle: { destroy: {} } },
      props: {
        text: { type: 'string' },
        secret: { type: 'string', default: '', sensitive: true },
        mode: { type: 'string', default: 'ok' },
      },
      outs: { text: {}, secret: {} },
    }),
    failure: /exited with code 3:\nthe oven is cold/,
    hanging: 'now hanging',
    isRunning,
    plansResources: false,
    async deployed(environment) {
      for (const run of await stack.client.all(runs.list, { environment })) {
        const text = /deployed: (\w+)/.exec(await stack.log(run))?.[1];
        if (text) return text === 'nothing' ? undefined : text;
      }
      return undefined;
    },
  }));
}

function isolation(stack: RunnerStack) {
  test('a script with fixed paths runs as UID 1000 on a read-only root, with its integration', async () => {
    const main = `
      touch /probe 2>/dev/null && root=writable || root=read-only
      cat > /workspace/outputs.json <<END
{"uid": $(id -u), "root": "$root", "vars": $(cat /workspace/vars.json), "arg": "$1", "lines": $(echo "$LINES" | wc -l),
 "privileges": "$(grep NoNewPrivs /proc/self/status | cut -f2)", "mode": "$(stat -c %a /workspace/secrets.json)",
 "key": $(wc -c < "$KEY_FILE"), "blob": $(wc -c < blob), "state": $(cat "$BRICKS_STATE_FILE"),
 "large": "$(head -c 900000 /dev/zero | tr '\\0' x)"}
END`;
    const manifest = { props: optional('lines'), native: { args: ['$(HOME) $$'] } };
    await stack.publish({
      isolated: script(main, manifest, { blob: randomBytes(3_000_000) }),
      hungry: script('x=xxxxxxxx; while :; do x=$x$x; done'),
      linked: script('ln -s /etc/hostname outputs.json'),
      imageless: script('true', { native: { image: 'absent:1' } }),
    });
    const files = { KEY_FILE: btoa('0123456789') };
    await stack.client.call(integrations.set, { collection: 'default', name: 'keys', type: 'custom', files });
    const run = await stack.install('isolated', 'isolated', { lines: 'a\nb' }, { integrations: ['keys'] });
    expect(run.error).toBeNull();
    const { large, ...outputs } = run.steps[0]!.outputs;
    expect(large).toHaveLength(900_000);
    expect(outputs).toMatchObject({
      ...{ uid: 1000, root: 'read-only', privileges: '1', mode: '600', arg: '$(HOME) $$' },
      ...{ vars: { lines: 'a\nb' }, lines: 2, key: 10, blob: 3_000_000, state: {} },
    });
  });

  test.each([
    ['hungry', /ran out of memory: its limit is 256 MiB/],
    ['linked', /outputs.json is a link/],
    ['imageless', /(could not start the container|ImagePullBackOff)[^]*absent:1/],
  ])('%s fails with its cause', async (name, cause) => {
    expect((await stack.install(name, name)).steps[0]!.error).toMatch(cause);
  });
}

describe('the host executor', () => {
  const stack = new RunnerStack();
  const settings = { BRICKS_JOB_TIMEOUT_SECONDS: '4', BRICKS_CANCEL_GRACE_SECONDS: '0.5' };
  beforeAll(async () => {
    await stack.start({ ...settings, BRICKS_PASS_ENV: 'PASSED_*', PASSED_ON: 'yes', NOT_PASSED: 'no' });
    const report = `
      const read = (file) => require('fs').readFileSync(file, 'utf8');
      const mode = (file) => (require('fs').statSync(file).mode & 0o777).toString(8);
      require('fs').writeFileSync('outputs.json', '{"exact": 9223372036854775807,' + JSON.stringify({
        vars: read('vars.json').slice(0, 200), secrets: read('secrets.json'), modes: [mode('secrets.json'), mode('..')],
        names: Object.keys(process.env), token: process.env.TOKEN, path: process.env.PATH, list: process.env.LIST,
        tmp: process.env.TMPDIR, realTmp: require('fs').realpathSync(process.env.TMPDIR), inCwd: process.env.CWD === process.cwd(),
      }).slice(1));`;
    const stage =
      'echo "$BRICKS_ACTION $1 $A $B $(echo "$BRICKS_STATE" | base64 -d)"; echo \'{"n": 1}\' > outputs.json';
    await stack.publish({
      report: script('', {
        native: { command: ['node', '-e', report] },
        props: optional('big', 'list', 'path', 'wide'),
        outs: { absent: {} },
      }),
      any: script('eval "$DO"', { props: optional('do') }, { 'outputs.json': '{"stale": true}' }),
      missing: script('', { native: { command: ['no-such-program'] } }),
      stages: script(stage, {
        native: {
          args: ['base'],
          env_vars: { A: 'a', B: 'b' },
          lifecycle: { plan: { args: ['dry'] }, destroy: { env_vars: { B: 'gone' } } },
        },
      }),
    });
  });
  afterAll(() => stack.stop());
  conformance('the host executor', stack);

  test('a script gets its props, shared secrets and the allow-list, and nothing of the service', async () => {
    await stack.setSecret('token', 'shared-token-value');
    const props = { big: 2n ** 63n - 1n, list: [1, 'a'], path: '/nowhere', wide: 'x'.repeat(200_000) };
    const run = await stack.install('report', 'report', props, { secrets: ['token'] });
    const { outputs, warnings } = run.steps[0]!;
    expect(outputs).toMatchObject({
      ...{ exact: 2n ** 63n - 1n, absent: null, job_id: expect.any(String), modes: ['600', '700'] },
      ...{ path: process.env['PATH'], list: '[1,"a"]', token: '(sensitive)', secrets: '(sensitive)' },
      vars: expect.stringContaining('9223372036854775807'),
    });
    // Every Terraform provider makes a socket in TMPDIR, and fails if that is over 92 characters.
    const tmp = String(outputs['tmp']);
    expect([tmp.length < 80, lstatSync(tmp, { throwIfNoEntry: false })]).toEqual([true, undefined]);
    expect(outputs).toMatchObject({ realTmp: expect.stringContaining(`${outputs['job_id']}/`), inCwd: true });
    const names = outputs['names'] as string[];
    expect(names).toEqual(expect.arrayContaining(['PASSED_ON', 'path', 'big', 'BIG', 'HOME']));
    expect(names.filter((name) => /^(BRICKS_|NOT_PASSED|WIDE)/.test(name)).sort()).toEqual(
      ['ACTION', 'JOB_ID', 'STATE_FILE', 'WORKSPACE'].map((name) => `BRICKS_${name}`),
    );
    expect(warnings).toEqual(["outputs.json lacks the declared output 'absent', so it is nil."]);
    expect(await stack.log(run)).toContain('WIDE is not set as a variable: it is too large for one');
  });

  test.each([
    ['true', 'did not write outputs.json'],
    ['echo [] > outputs.json', 'not a JSON object'],
    ['echo "{\\"a\\": oops}" > outputs.json', 'not valid JSON'],
    ['mkfifo outputs.json', 'not a plain file'],
    ['echo {} > real; ln -s real outputs.json', 'is a link'],
    ['head -c 1048577 /dev/zero > outputs.json', 'over the limit of 1 MiB'],
    ['kill -9 $$', 'was ended by SIGKILL'],
    ['trap "" INT; sleep 300', "longer than 4 seconds, the runner's BRICKS_JOB_TIMEOUT_SECONDS"],
  ])('%s fails: %s', async (line, cause) => {
    expect((await stack.install('any', 'any', { do: line })).steps[0]).toMatchObject({
      status: 'failed',
      error: expect.stringContaining(cause),
    });
  });

  test('outputs written before a failure are shown with it', async () => {
    const run = await stack.install('any', 'any', { do: 'echo \'{"rows": 7}\' > outputs.json; exit 1' });
    expect(run.steps[0]).toMatchObject({ status: 'failed', outputs: { rows: 7 } });
  });

  test('a missing program is named', async () => {
    expect((await stack.install('missing', 'missing')).error).toMatch(/no-such-program.* was not found/);
  });

  test('what a script leaves running ends with it', async () => {
    const run = await stack.install('any', 'any', {
      do: 'sleep 300 & echo "{\\"pid\\": $!}" > outputs.json',
    });
    const pid = run.steps[0]!.outputs['pid'] as number;
    expect(pid).toBeGreaterThan(1);
    await until('the child to end', () => !isRunning(pid));
  });

  test('lifecycle stages override fields, merge variables and get the last outputs', async () => {
    expect(await stack.log(await stack.install('stages', 'stages'))).toBe('plan dry a b \napply base a b \n');
    expect(await stack.log(await stack.uninstall('stages'))).toMatch(
      /^plan-destroy dry a b \{.*"n":1.*\ndestroy base a gone \{.*"n":1/,
    );
  });

  test('SIGTERM lets a running job finish', async () => {
    const gate = stack.scratch.path('gate');
    const line = `echo waiting; until [ -e ${gate} ]; do sleep 0.05; done; echo {} > outputs.json`;
    const run = await stack.begin('any', 'any', { do: line });
    await stack.logShows(run, 'waiting');
    const stopping = stack.installation.stop();
    await until('the server to begin stopping', () => stack.installation.server.stderr.includes('Stopping'));
    writeFileSync(gate, '');
    await stopping;
    await stack.start(settings);
    expect((await stack.settled(run)).status).toBe('completed');
  });
});

function isRunning(pid: number) {
  const { stdout } = spawnSync('ps', ['-o', 'stat=', '-p', String(pid)]);
  return /^[^Z]/.test(String(stdout).trim());
}

test.each([
  [0, true, '', 'given'],
  [1000, true, '', 'mapped'],
  [0, false, '[name=seccomp,profile=builtin name=cgroupns]', 'given'],
  [1000, false, '[name=cgroupns]', 'same'],
  [501, false, '[name=cgroupns]', 'opened'],
  [1000, false, '[name=rootless name=cgroupns]', 'opened'],
  [0, false, '[name=userns]', 'opened'],
])(
  'for the user %d, with Podman %s and %j, access to files is %s',
  (runner, podman, securityOptions, access) => {
    expect(accessFor({ runner, script: 1000, podman, securityOptions })).toBe(access);
  },
);

test('a job that is run again does not meet the container or Job of its first attempt', () => {
  const names = [1, 2].map(() => uniqueName({ id: '00000000-0000-0000-0000-000000000000' }));
  expect(new Set(names).size).toBe(2);
  expect(names[0]).toMatch(/^[a-z][a-z0-9-]{1,56}$/);
});

const withPodman = Podman.isAvailable() ? describe : describe.skip;

withPodman('the container executor', () => {
  const stack = new RunnerStack();
  let podman: Podman;
  beforeAll(async () => {
    podman = new Podman(stack.scratch);
    await stack.start(
      { ...podman.env, BRICKS_CONTAINER_NETWORK: 'none', BRICKS_CANCEL_GRACE_SECONDS: '2' },
      'container',
    );
  });
  afterAll(() => stack.stop());
  conformance('the container executor', stack, () => podman.run('ps', '--quiet') !== '');
  isolation(stack);

  test('no secret is on the command line, and no container outlives a killed runner', async () => {
    expect(podman.run('ps', '--all', '--quiet')).toBe('');
    await stack.publish({
      stubborn: script('trap "" INT; echo up; sleep 300', { props: optional('one', 'two') }),
    });
    await stack.setSecret('one', 'single-line-secret');
    await stack.setSecret('two', 'first-secret-line\nsecond');
    await stack.logShows(
      await stack.begin('stubborn', 'stubborn', { one: 'secrets.one', two: 'secrets.two' }),
      'up',
    );
    const command = podman.run(
      'inspect',
      '--format',
      '{{.Config.CreateCommand}}',
      podman.run('ps', '--quiet'),
    );
    expect(command).toContain('--env=TWO');
    expect(command).not.toMatch(/line/);
    await stack.installation.stop('SIGKILL');
    await until('the container to go', () => podman.run('ps', '--all', '--quiet') === '');
  });
});

withPodman('the kubernetes executor, on a stand-in API server', () => {
  const stack = new RunnerStack();
  const jobs: string[] = [];
  let cluster: KubernetesStandIn;
  const refusals: KubeFailure[] = [];
  beforeAll(async () => {
    cluster = await KubernetesStandIn.start();
    cluster.admit = (method, path, body) => {
      if (method !== 'POST' || !path.endsWith('/jobs')) return;
      jobs.push(body);
      const failure = refusals.shift();
      if (failure) throw failure;
    };
    new PodmanKubelet(cluster, new Podman(stack.scratch), stack.scratch.path('pods'));
    const kubeconfig = join(stack.scratch.write('kube', { config: cluster.kubeconfig('scripts') }), 'config');
    await stack.start({ BRICKS_KUBECONFIG: kubeconfig }, 'kubernetes');
  });
  afterAll(async () => {
    await until('the pods to go', () => cluster.store.list('Pod').length === 0);
    await stack.stop();
    cluster.stop();
  });
  conformance('the kubernetes executor', stack, () =>
    cluster.store.list('Pod').some(({ metadata }) => jobs.at(-1)!.includes(metadata.labels!['job-name']!)),
  );
  isolation(stack);

  test('Jobs run once, without a token or a secret in their spec, and are removed', () => {
    expect(JSON.parse(jobs[0]!).spec).toMatchObject({
      backoffLimit: 0,
      template: { spec: { restartPolicy: 'Never', automountServiceAccountToken: false } },
    });
    expect(JSON.parse(jobs[0]!).spec.template.spec.containers[0].resources).toEqual({
      requests: { cpu: '100m', memory: '256Mi' },
      limits: { memory: '256Mi' },
    });
    expect(jobs.join()).not.toMatch(/canary|Y2FuYXJ5/);
    expect([...cluster.store.list('Job'), ...cluster.store.list('Secret')]).toEqual([]);
  });

  test('throttling is waited out, and a refusal is passed on', async () => {
    refusals.push(
      new KubeFailure(429, 'TooManyRequests', 'slow down'),
      new KubeFailure(403, 'Forbidden', 'jobs.batch is forbidden'),
    );
    expect((await stack.install('linked', 'linked')).error).toContain(
      'could not create a Job: jobs.batch is forbidden',
    );
  });

  test('the runner reports the cluster', async () => {
    const { runners: live } = await stack.client.call(runners.list, {});
    expect(live.find(({ type }) => type === 'generic')?.tools).toEqual([
      { name: 'kubernetes', version: 'v1.33.0-stand-in' },
    ]);
  });
});
