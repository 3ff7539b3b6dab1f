import type { ResourceChange } from '@brickyard/contracts';
import type { RunnerJob } from '@brickyard/runner-kit';
import { describePlace } from '../cluster/place';
import type { KubeObject } from '../release/objects';
import { isPending, type Release } from '../release/release';
import { objectChanges } from './object-changes';
import type { Found, Situation } from './situation';

/** The objects' changes, and one for the release itself where they do not tell all. */
export function changesOf(
  job: RunnerJob,
  situation: Situation,
  objects: KubeObject[],
  digest: string,
): ResourceChange[] {
  const { release, latest, recorded, former } = situation;
  const { namespace, access } = release.place;
  const reason = `the step moves to ${describePlace(release.place)}`;
  const leaving = former ? removalOf(job, former).map((change) => ({ ...change, reason })) : [];
  const isGoing = latest?.status === 'uninstalling';
  const changes = objectChanges(namespace, isGoing ? undefined : latest, objects, job.warn);
  const itself = (action: ResourceChange['action'], why?: string): ResourceChange[] => [
    ...leaving,
    releaseChange(release, action, why),
    ...changes,
  ];
  if (!latest) return changes.length > 0 ? [...leaving, ...changes] : itself('create');
  if (isGoing) return itself('replace', 'an uninstall of it was interrupted, and is finished first');
  if (isPending(latest))
    return itself('update', `an interrupted run left it in ${latest.status}, so it is rolled back first`);
  if (latest.status !== 'deployed') return itself('update', `its last revision is ${latest.status}`);
  if (changes.length > 0) return [...leaving, ...changes];
  if (!recorded) return itself('update', 'the step takes it over');
  if (recorded.digest !== digest) return itself('update', 'its chart or values have changed');
  return recorded.access.cluster.server === access.cluster.server
    ? []
    : itself('update', 'its cluster has another address');
}

export function removalOf(job: RunnerJob, { release, latest }: Found): ResourceChange[] {
  const changes = objectChanges(release.place.namespace, latest, [], job.warn);
  return latest && changes.length === 0 ? [releaseChange(release, 'delete')] : changes;
}

function releaseChange(
  { place: { namespace, release } }: Release,
  action: ResourceChange['action'],
  reason?: string,
): ResourceChange {
  return { address: `${namespace}/Release/${release}`, type: 'Release', action, reason, attributes: [] };
}
