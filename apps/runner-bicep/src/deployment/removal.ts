import { messageOf } from '@brickyard/contracts';
import { ifFound, isUnsupported } from '../azure/client';
import { distinct, GROUP_TYPE, isAmong, isBelow, isSameId, resourceOf, typeOf } from '../azure/resource-id';
import type { Group } from './group';
import { groupId, isOwned } from './place';

/** What the step has created, including what an interrupted deployment left unrecorded. */
export async function createdBy(group: Group): Promise<string[]> {
  const { created, foreign } = group.place;
  const touched = (await group.lastDeployment()) ? await group.touched() : [];
  return distinct([...created, ...touched]).filter((id) => !isAmong(id, foreign));
}

/** Takes a step out of its group. */
export class Removal {
  private readonly versions = new Map<string, string>();

  constructor(private readonly group: Group) {}

  /** The ids of all that would go. */
  async list(): Promise<string[]> {
    const { place } = this.group;
    const whole =
      isOwned(place) && (await this.group.exists()) ? [groupId(place), ...(await this.group.contents())] : [];
    return [...whole, ...(await this.singles())];
  }

  async carryOut(): Promise<void> {
    const { job, client, place } = this.group;
    const options = { abortSignal: job.signal };
    // Azure does not say what depends on what, so those that refuse are tried again while others still go.
    for (let left = (await this.singles()).reverse(); left.length > 0;) {
      const refusals = new Map<string, string>();
      for (const id of left) {
        job.log(`Deleting ${resourceOf(id).address}.`);
        await ifFound(client.resources.beginDeleteByIdAndWait(id, await this.versionFor(id), options)).catch(
          (error: unknown) => {
            job.signal.throwIfAborted();
            const { address } = resourceOf(id);
            if (isUnsupported(error))
              job.warn(
                `${address} stays, because Resource Manager cannot delete its type: ${messageOf(error)}`,
              );
            else refusals.set(id, `${address} could not be deleted: ${messageOf(error)}`);
          },
        );
      }
      if (refusals.size === left.length) throw new Error([...refusals.values()].join('\n'));
      left = [...refusals.keys()];
    }
    if (!isOwned(place))
      return void (await ifFound(
        client.deployments.beginDeleteAndWait(place.group, place.deployment, options),
      ));
    job.log(`Deleting the resource group ${place.group}.`);
    await ifFound(client.resourceGroups.beginDeleteAndWait(place.group, options));
  }

  /** Those that exist and go one by one. A child goes with its parent, and many cannot go alone. */
  private async singles(): Promise<string[]> {
    const { job, client, place } = this.group;
    const all = await createdBy(this.group);
    const parents = isOwned(place) ? [...all, groupId(place)] : all;
    const found: string[] = [];
    for (const id of all) {
      if (isSameId(id, groupId(place)) || parents.some((parent) => isBelow(id, parent))) continue;
      const reading = client.resources.getById(id, await this.versionFor(id), { abortSignal: job.signal });
      // One that cannot be read by itself may exist all the same.
      const exists = await ifFound(reading).catch(
        (error: unknown) => isUnsupported(error) || Promise.reject(error),
      );
      if (exists) found.push(id);
    }
    return found;
  }

  /** Every request needs an API version of the resource's own type. */
  private async versionFor(id: string): Promise<string> {
    const type = typeOf(id);
    if (type === GROUP_TYPE) return this.group.client.apiVersion;
    const [namespace = ''] = type.split('/');
    if (!this.versions.has(type.toLowerCase())) {
      const provider = await this.group.client.providers.get(namespace, {
        abortSignal: this.group.job.signal,
      });
      for (const { resourceType, apiVersions = [] } of provider.resourceTypes ?? []) {
        const newestFirst = apiVersions.toSorted().reverse();
        const version = newestFirst.find((one) => /^[\d-]+$/.test(one)) ?? newestFirst[0];
        if (version) this.versions.set(`${namespace}/${resourceType}`.toLowerCase(), version);
      }
    }
    // A provider leaves out some child types, which take their parent's versions.
    for (const parts = type.toLowerCase().split('/'); parts.length > 1; parts.pop()) {
      const version = this.versions.get(parts.join('/'));
      if (version) return version;
    }
    throw new Error(`Azure lists no API version for ${type}, so ${id} cannot be deleted.`);
  }
}
