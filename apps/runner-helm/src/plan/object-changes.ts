import type { ResourceChange } from '@brickyard/contracts';
import { type JsonObject, SEALED_TEXT } from '@brickyard/values';
import { asStored, isKept, kindOf, type KubeObject, resourceOf } from '../release/objects';
import type { Revision } from '../release/release';
import { differences } from './attribute-changes';

/** What it takes to get from a release, if there is one, to the objects `wanted`. */
export function objectChanges(
  namespace: string,
  from: Pick<Revision, 'objects' | 'live'> | undefined,
  wanted: KubeObject[],
  warn: (message: string) => void,
): ResourceChange[] {
  // A chart may give a cluster-wide object any namespace, which the cluster drops.
  const clusterWide = new Set(from?.live.filter(({ metadata }) => !metadata['namespace']).map(kindOf));
  const identityOf = (object: KubeObject): string => {
    const within = clusterWide.has(kindOf(object)) ? '' : object.metadata['namespace'] || namespace;
    return [kindOf(object), within, object.metadata.name].join('/');
  };
  const index = (objects: KubeObject[] = []): Map<string, KubeObject> =>
    new Map(objects.map((object) => [identityOf(object), object]));
  const [last, live, next] = [index(from?.objects), index(from?.live), index(wanted)];
  const changes: ResourceChange[] = [];
  for (const [identity, object] of next) {
    const found = live.get(identity);
    const all = differences({
      last: found && comparable(last.get(identity)),
      live: found,
      next: comparable(object),
    });
    if (found && all.length === 0) continue;
    const isLost = !found && last.has(identity);
    const hasDrifted = all.some(({ drifted }) => drifted);
    changes.push({
      ...resourceOf(object, namespace),
      action: found ? 'update' : 'create',
      reason: isLost
        ? 'it is missing from the cluster'
        : hasDrifted
          ? 'it was changed in the cluster'
          : undefined,
      attributes: all.map(({ path, before, after }) =>
        object.kind === 'Secret' && /^(data|stringData)\b/.test(path)
          ? {
              path,
              before: before === undefined ? before : SEALED_TEXT,
              after: after === undefined ? after : SEALED_TEXT,
            }
          : { path, before, after },
      ),
    });
  }
  for (const [identity, object] of last) {
    if (next.has(identity) || !live.has(identity)) continue;
    const resource = resourceOf(object, namespace);
    if (isKept(object))
      warn(`${resource.address} stays in the cluster, because its resource policy is keep.`);
    else changes.push({ ...resource, action: 'delete', attributes: [] });
  }
  return changes;
}

/** Without what the address already says, and what only the cluster sets. */
function comparable(object: KubeObject | undefined): JsonObject | undefined {
  if (!object) return undefined;
  const { kind: _kind, status: _status, metadata, ...rest } = asStored(object);
  const { name: _name, namespace: _namespace, ...others } = metadata;
  // Helm sets this label itself, whatever the chart says.
  const { 'app.kubernetes.io/managed-by': _manager, ...labels } = (others['labels'] ?? {}) as JsonObject;
  const { labels: _labels, ...unlabelled } = others;
  const shown = Object.keys(labels).length > 0 ? { ...unlabelled, labels } : unlabelled;
  return Object.keys(shown).length > 0 ? { ...rest, metadata: shown } : rest;
}
