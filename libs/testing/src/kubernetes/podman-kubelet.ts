import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, existsSync, mkdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { PassThrough } from 'node:stream';
import { promisify } from 'node:util';
import type { V1Container, V1ContainerState, V1JobSpec, V1PodSpec } from '@kubernetes/client-node';
import type { WebSocket } from 'ws';
import type { Podman } from '../podman';
import { until } from '../waiting';
import type { KubernetesStandIn } from './kubernetes-stand-in';
import type { KubeObject } from './object-store';

const [STDIN, STDOUT, STDERR, STATUS] = [0, 1, 2, 3];

/** Gives the stand-in's Jobs a pod each, and runs its containers for real, with `log` and `exec`. */
export class PodmanKubelet {
  private readonly logs = new Map<string, PassThrough>();
  private readonly pods = new Map<string, Promise<void>>();

  constructor(
    private readonly cluster: KubernetesStandIn,
    private readonly podman: Podman,
    private readonly folder: string,
  ) {
    cluster.store.on('created', (job) => job.kind === 'Job' && this.schedule(job));
    cluster.store.on('deleting', (pod) => void this.terminate(pod));
    cluster.streams.set('pods/log', (pod, query, response) =>
      this.logs.get(nameOf(pod, query.get('container')))?.pipe(response),
    );
    cluster.sockets.set('pods/exec', (pod, query, socket) => this.exec(pod, query, socket));
  }

  private schedule({ metadata: { name, namespace, uid = '' }, spec }: KubeObject): void {
    const owned = { labels: { 'job-name': name }, ownerReferences: [{ uid }], finalizers: ['kubelet'] };
    const pod = this.cluster.store.create({
      apiVersion: 'v1',
      kind: 'Pod',
      metadata: { name: `${name}-0`, namespace, ...owned },
      spec: (spec as V1JobSpec).template.spec,
      status: { phase: 'Pending' },
    });
    const { initContainers = [], containers } = pod['spec'] as V1PodSpec;
    const running = async (): Promise<void> => {
      for (const container of initContainers)
        if (!(await this.run(pod, container, 'initContainerStatuses'))) return;
      await Promise.all(containers.map((container) => this.run(pod, container, 'containerStatuses')));
    };
    this.pods.set(pod.metadata.name, running());
  }

  private async run(pod: KubeObject, container: V1Container, list: string): Promise<boolean> {
    const name = nameOf(pod, container.name);
    const status: { name: string; state: V1ContainerState } = { name: container.name, state: {} };
    ((pod['status'] as Record<string, object[]>)[list] ??= []).push(status);
    if (container.image !== this.podman.image) {
      status.state = {
        waiting: { reason: 'ImagePullBackOff', message: `Back-off pulling image "${container.image}"` },
      };
      return false;
    }
    const variables = this.variablesOf(pod, container);
    const env = { ...variables, ...this.podman.env };
    const names = Object.keys(variables).map((key) =>
      key in this.podman.env ? `${key}=${variables[key]}` : key,
    );
    const pidFile = join(this.folder, pod.metadata.name, `${container.name}.pid`);
    const flags = [
      `--pidfile=${pidFile}`,
      ...this.flagsOf(pod, container),
      ...names.map((key) => `--env=${key}`),
    ];
    const words = [...(container.command ?? []), ...(container.args ?? [])].map((word) =>
      word.replaceAll('$$', '$'),
    );
    // Podman's monitor leaves a file named `oom` in its working directory.
    const cwd = this.folder;
    const child = spawn('podman', ['run', '--name', name, ...flags, this.podman.image, ...words], {
      env,
      cwd,
    });
    const log = new PassThrough({ highWaterMark: 2 ** 24 });
    for (const stream of [child.stdout, child.stderr]) stream.pipe(log, { end: false });
    this.logs.set(name, log);
    const closed = once(child, 'close');
    // Podman holds the container's lock from writing this until it has started, so an `exec` waits for that.
    await until(`${name} to start`, () => child.exitCode !== null || existsSync(pidFile));
    status.state = { running: {} };
    if (pod.metadata.deletionTimestamp) await this.command('stop', name);
    const [exitCode] = (await closed) as [number];
    const killed = exitCode === 137 && !pod.metadata.deletionTimestamp;
    status.state = {
      terminated: { exitCode, reason: killed ? 'OOMKilled' : exitCode ? 'Error' : 'Completed' },
    };
    log.end();
    return exitCode === 0 && !pod.metadata.deletionTimestamp;
  }

  private flagsOf(
    pod: KubeObject,
    { volumeMounts = [], workingDir, resources, securityContext }: V1Container,
  ): string[] {
    const { securityContext: user, shareProcessNamespace } = pod['spec'] as V1PodSpec;
    const memory = resources?.limits?.['memory']?.replace('Mi', 'm');
    const volumes = volumeMounts.map(({ name, mountPath }) => {
      const folder = join(this.folder, pod.metadata.name, name);
      mkdirSync(folder, { recursive: true });
      chmodSync(folder, 0o777);
      return `--volume=${folder}:${mountPath}`;
    });
    return [
      ...['--network=none', `--user=${user?.runAsUser ?? 0}`, `--workdir=${workingDir ?? '/'}`, ...volumes],
      ...(memory ? [`--memory=${memory}`, `--memory-swap=${memory}`] : []),
      ...(securityContext?.readOnlyRootFilesystem ? ['--read-only'] : []),
      ...(securityContext?.allowPrivilegeEscalation === false ? ['--security-opt=no-new-privileges'] : []),
      ...(shareProcessNamespace ? ['--init'] : []),
    ];
  }

  private variablesOf(pod: KubeObject, { envFrom = [] }: V1Container): Record<string, string> {
    const entries = envFrom.flatMap(({ secretRef }) => {
      const secret = this.cluster.store.get('Secret', pod.metadata.namespace, secretRef?.name ?? '');
      return Object.entries(secret['data'] as Record<string, string>);
    });
    return Object.fromEntries(
      entries.map(([name, base64]) => [name, Buffer.from(base64, 'base64').toString()]),
    );
  }

  private exec(pod: KubeObject, query: URLSearchParams, socket: WebSocket): void {
    const input = query.get('stdin') === 'true' ? ['--interactive'] : [];
    const args = ['exec', ...input, nameOf(pod, query.get('container')), ...query.getAll('command')];
    const child = spawn('podman', args, { env: this.podman.env });
    const send = (channel: number, data: Buffer): void =>
      socket.send(Buffer.concat([Buffer.of(channel), data]));
    child.stdin.on('error', () => undefined);
    socket.on('message', (data: Buffer) => data[0] === STDIN && child.stdin.write(data.subarray(1)));
    socket.on('close', () => child.stdin.end());
    child.stdout.on('data', (data: Buffer) => send(STDOUT, data));
    child.stderr.on('data', (data: Buffer) => send(STDERR, data));
    child.on('close', (code) => {
      const failure = { status: 'Failure', message: `command terminated with exit code ${code}` };
      send(STATUS, Buffer.from(JSON.stringify(code === 0 ? { status: 'Success' } : failure)));
      socket.close();
    });
  }

  private async terminate(pod: KubeObject): Promise<void> {
    const names = (): string[] => [...this.logs.keys()].filter((name) => name.startsWith(pod.metadata.name));
    await this.command('stop', '--ignore', ...names());
    await this.pods.get(pod.metadata.name);
    await this.command('rm', '--force', ...names());
    rmSync(join(this.folder, pod.metadata.name), { recursive: true, force: true });
    pod.metadata.finalizers = [];
    this.cluster.store.delete(pod);
  }

  private async command(...args: string[]): Promise<void> {
    await promisify(execFile)('podman', args, { env: this.podman.env }).catch(() => undefined);
  }
}

function nameOf(pod: KubeObject, container: string | null): string {
  return `${pod.metadata.name}-${container}`;
}
