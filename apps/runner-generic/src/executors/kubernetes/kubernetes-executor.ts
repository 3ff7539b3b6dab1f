import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf, type ToolReport } from '@brickyard/contracts';
import { reportOn, type RunnerJob, ToolFailure } from '@brickyard/runner-kit';
import type { V1ContainerStateTerminated } from '@kubernetes/client-node';
import type { GenericConfig } from '../../settings';
import {
  CONTAINER_FOLDERS,
  type Executor,
  type Folders,
  outOfMemory,
  type Script,
  uniqueName,
} from '../executor';
import { Cluster, ClusterError } from './cluster';
import { JobPod } from './job-pod';
import { CONTAINERS, DEADLINE_AHEAD_SECONDS, jobSpec, variablesSecret } from './job-spec';
import { fetchOutputs, loadFolders } from './transfer';

const EXISTS = 409;
const NOT_FOUND = 404;
/** A container's status follows the end of its log by a moment. Past these waits, the log was cut instead. */
const STATUS_WAITS_MS = [0, 100, 200, 400, 800, 1500, 3000];

/** A one-shot Job for each script. */
export class KubernetesExecutor implements Executor {
  readonly folders: Folders = CONTAINER_FOLDERS;
  private cluster: Cluster | undefined;

  constructor(private readonly config: GenericConfig) {}

  report(): Promise<ToolReport> {
    const asking = this.connect().then((cluster) =>
      cluster.call('tell its version', () => cluster.api.version.getCode(), []),
    );
    return reportOn(
      'kubernetes',
      asking.then(({ gitVersion }) => ({ version: gitVersion })),
    );
  }

  async run(job: RunnerJob, script: Script): Promise<void> {
    const cluster = await this.connect();
    const name = uniqueName(job);
    const pod = new JobPod(cluster, name);
    const createdAt = Date.now();
    const renewal = setInterval(
      () => void extendDeadline(cluster, name, createdAt),
      DEADLINE_AHEAD_SECONDS * 250,
    );
    try {
      await this.create(cluster, name, script);
      await this.attend(job, script, cluster, pod);
    } finally {
      clearInterval(renewal);
      await this.remove(job, cluster, name, pod);
    }
  }

  private async create(cluster: Cluster, name: string, script: Script): Promise<void> {
    const { api, namespace } = cluster;
    // A repeated call finds what the first one made.
    await cluster
      .call('create a Job', () =>
        api.batch.createNamespacedJob({ namespace, body: jobSpec(name, script, this.config) }),
      )
      .catch(tolerate(EXISTS));
    const { metadata } = await cluster.call('read the Job', () =>
      api.batch.readNamespacedJob({ namespace, name }),
    );
    const body = variablesSecret(name, metadata?.uid ?? '', script);
    await cluster
      .call('create a Secret', () => api.core.createNamespacedSecret({ namespace, body }))
      .catch(tolerate(EXISTS));
  }

  private async attend(job: RunnerJob, { folders }: Script, cluster: Cluster, pod: JobPod): Promise<void> {
    const { signal } = job;
    const patience = this.config.BRICKS_KUBERNETES_START_SECONDS;
    await pod.started(CONTAINERS.load, patience, signal);
    await loadFolders(cluster, pod.name, folders, signal);
    await pod.started(CONTAINERS.script, patience, signal);
    const { exitCode, reason, message, lastLines } = await follow(job, cluster, pod);
    const fetching = pod
      .started(CONTAINERS.keep, patience, signal)
      .then(() => fetchOutputs(cluster, pod.name, folders, signal));
    if (exitCode === 0) return fetching;
    await fetching.catch(() => undefined);
    const summary =
      reason === 'OOMKilled'
        ? outOfMemory(this.config.BRICKS_SCRIPT_MEMORY_MIB)
        : `The script exited with code ${exitCode}`;
    throw new ToolFailure(summary, exitCode, lastLines || message);
  }

  private async remove(job: RunnerJob, cluster: Cluster, name: string, pod: JobPod): Promise<void> {
    const { api, namespace } = cluster;
    try {
      await cluster
        .call('delete the Job', () =>
          api.batch.deleteNamespacedJob({ namespace, name, propagationPolicy: 'Background' }),
        )
        .catch(tolerate(NOT_FOUND));
      if (job.signal.aborted) await pod.gone(this.config.BRICKS_CANCEL_GRACE_SECONDS + 10);
    } catch (error) {
      job.warn(`${messageOf(error)}. The Job ${name} ends by its own deadline.`);
    }
  }

  private async connect(): Promise<Cluster> {
    return (this.cluster ??= await Cluster.connect(this.config));
  }
}

/** Copies the script's log until it ends. */
async function follow(
  job: RunnerJob,
  cluster: Cluster,
  pod: JobPod,
): Promise<V1ContainerStateTerminated & { lastLines: string }> {
  const { signal } = job;
  const script = { pod: pod.name, container: CONTAINERS.script };
  for (let since: Date | undefined, lastLines = ''; ;) {
    try {
      lastLines = (await job.logStream(await cluster.followLog(script, signal, since))) || lastLines;
    } catch (error) {
      signal.throwIfAborted();
      job.log(`The pod's log broke off: ${messageOf(error)}`);
    }
    since = new Date();
    for (const wait of STATUS_WAITS_MS) {
      await sleep(wait, undefined, { signal });
      const { terminated } = await pod.stateOf(CONTAINERS.script);
      if (terminated) return { ...terminated, lastLines };
    }
  }
}

/** A failure needs no answer: the next turn tries again, and the pod's end is noticed like any other. */
async function extendDeadline(cluster: Cluster, name: string, createdAt: number): Promise<void> {
  const { api, namespace } = cluster;
  const value = Math.ceil((Date.now() - createdAt) / 1000) + DEADLINE_AHEAD_SECONDS;
  const body = [{ op: 'replace', path: '/spec/activeDeadlineSeconds', value }];
  await cluster
    .call('extend the Job', () => api.batch.patchNamespacedJob({ namespace, name, body }))
    .catch(() => undefined);
}

function tolerate(status: number): (error: unknown) => void {
  return (error) => {
    if (!(error instanceof ClusterError && error.status === status)) throw error;
  };
}
