import { mkdtempSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { type JsonObject, parseJson } from '@brickyard/values';
import { kubeconfigText, secretsIn } from '../cluster/kubeconfig';
import { describePlace, type Place } from '../cluster/place';
import { type Helm, helmSaid } from '../helm';
import { type KubeObject, objectsAmong, objectsIn } from './objects';

/** What `helm status` and a dry run print. */
interface Printed {
  version: number;
  manifest?: string;
  config?: JsonObject;
  apply_method?: string;
  info: { status: string; first_deployed: string; resources?: Record<string, unknown> };
}

/** A release's latest revision. */
export interface Revision {
  number: number;
  status: string;
  firstDeployed: string;
  values: JsonObject;
  serverSide: boolean;
  /** As Helm rendered them, and as the cluster has them now. */
  objects: KubeObject[];
  live: KubeObject[];
}

export function isPending(revision: Revision | undefined): boolean {
  return revision?.status.startsWith('pending-') === true;
}

/** One release. Helm alone talks to the cluster, so a kubeconfig's credential plugin sees only the job's variables. */
export class Release {
  private readonly where: string[];

  constructor(
    private readonly helm: Helm,
    readonly place: Place,
  ) {
    secretsIn(place.access).forEach((secret) => helm.job.conceal(secret));
    const kubeconfig = join(mkdtempSync(join(helm.job.workspace, 'cluster-')), 'kubeconfig');
    writeFileSync(kubeconfig, kubeconfigText(place.access), { mode: 0o600 });
    this.where = [`--kubeconfig=${kubeconfig}`, `--namespace=${place.namespace}`];
  }

  async latest(): Promise<Revision | undefined> {
    // `status` prints an error for a release that is not there, which would alarm a reader of the log.
    if (!(await this.exists())) return undefined;
    const text = await this.run('status', [
      '--output=json',
      ...(this.helm.isVersion3 ? ['--show-resources'] : []),
    ]);
    const { version, manifest = '', config = {}, apply_method, info } = parseJson(text) as unknown as Printed;
    const own = Object.entries(info.resources ?? {}).filter(([kind]) => !kind.endsWith('(related)'));
    return {
      ...{ number: version, status: info.status, firstDeployed: info.first_deployed, values: config },
      serverSide: apply_method === 'ssa',
      objects: objectsIn(manifest),
      live: objectsAmong(own.map(([, objects]) => objects)),
    };
  }

  /** `chart` is the chart's path and its values, as arguments. `displaces` says that another release goes first. */
  async render(chart: string[], latest: Revision | undefined, displaces: boolean): Promise<KubeObject[]> {
    // A dry run refuses a release that is in the middle of something.
    if (isPending(latest) || latest?.status === 'uninstalling') {
      const online = this.helm.isVersion3 ? ['--validate'] : [];
      return objectsIn(
        await this.run('template', [...chart, '--no-hooks', '--is-upgrade', '--dry-run=server', ...online]),
      );
    }
    try {
      const args = [...chart, '--reset-values', '--dry-run=server', '--output=json'];
      const text = await this.run('upgrade --install', args);
      return objectsIn((parseJson(text) as unknown as Printed).manifest ?? '');
    } catch (error) {
      const lacksKinds = !latest && helmSaid(error, /ensure CRDs are installed first/);
      if (!lacksKinds && !(displaces && helmSaid(error, /invalid ownership metadata/))) throw error;
      const objects = objectsIn(await this.run('template', [...chart, '--no-hooks', '--include-crds']));
      if (lacksKinds && !objects.some(({ kind }) => kind === 'CustomResourceDefinition')) throw error;
      const why = lacksKinds
        ? 'lacks its custom resource definitions'
        : "still has the old release's objects";
      this.helm.job.warn(`The chart was rendered without the cluster, which ${why}.`);
      return objects;
    }
  }

  async upgrade(chart: string[], latest: Revision | undefined): Promise<void> {
    // With server-side apply, a field that someone has edited is theirs until it is taken back.
    const forces = !this.helm.isVersion3 && (latest?.serverSide ?? true);
    const args = [
      ...chart,
      '--reset-values',
      '--cleanup-on-fail',
      ...this.waiting(),
      ...(forces ? ['--force-conflicts'] : []),
    ];
    this.helm.job.log(
      `${latest ? 'Upgrading' : 'Installing'} ${describePlace(this.place)}, and waiting until it is ready.`,
    );
    try {
      await this.run('upgrade --install', [...args, '--create-namespace']);
    } catch (error) {
      // Kubernetes checks the right to create a namespace before it looks whether there is one.
      if (latest || !helmSaid(error, /forbidden: .* resource "namespaces"/)) throw error;
      this.helm.job.log('These credentials may not create a namespace. Trying the one that is there.');
      await this.run('upgrade --install', args);
    }
  }

  /** Ends a pending operation by rolling back to the last good revision, or else to the pending one itself. */
  async recover(pending: Revision): Promise<void> {
    const history = JSON.parse(await this.run('history', ['--output=json'])) as {
      revision: number;
      status: string;
    }[];
    const to = history.findLast(({ status }) => status === 'deployed')?.revision ?? pending.number;
    this.helm.job.log(
      `Revision ${pending.number} was left in ${pending.status}. Rolling back to revision ${to}.`,
    );
    try {
      await this.run('rollback', [
        String(to),
        '--no-hooks',
        ...(pending.serverSide ? ['--force-conflicts'] : []),
      ]);
    } catch (error) {
      // A rollback that fails has ended the pending operation all the same.
      if (isPending(await this.latest())) throw error;
    }
  }

  async uninstall(): Promise<void> {
    // `--ignore-not-found` would also take a refusal to read the release for its absence.
    if (!(await this.exists())) return;
    this.helm.job.log(`Uninstalling ${describePlace(this.place)}.`);
    await this.run('uninstall', this.waiting());
  }

  private async exists(): Promise<boolean> {
    const filter = `--filter=^${this.place.release.replaceAll('.', '\\.')}$`;
    const states = ['--deployed', '--failed', '--pending', '--uninstalling', '--superseded'];
    return (await this.helm.run('list', [filter, '--short', ...states, ...this.where])).trim() !== '';
  }

  private waiting(): string[] {
    return ['--wait', `--timeout=${this.helm.timeoutSeconds}s`];
  }

  private run(command: string, args: string[]): Promise<string> {
    return this.helm.run(command, [this.place.release, ...args, ...this.where]);
  }
}
