import { filterRecord } from '@brickyard/values';
import type { Graph } from '../flatten/flatten';
import { overriddenBy } from '../values/overrides';
import { listSettings, type Setting, type Settings, without } from '../values/settings';

/**
 * Drops remembered settings for inputs and packages that this version lacks, since they would otherwise block
 * every upgrade and rollback. One that this run gives stays, to be reported.
 */
export function dropOutdated(
  settings: Settings,
  given: Settings,
  graph: Graph,
): { settings: Settings; notes: string[] } {
  const fresh = new Set(listSettings(given).map(({ group, name }) => `${group} ${name}`));
  const fits = ({ group, name }: Setting): boolean => {
    if (group === 'props') return Object.hasOwn(graph.root.blueprint.props, name);
    if (group === 'set') return overriddenBy(name, graph) !== undefined;
    return group !== 'parents' || graph.members.has(name);
  };
  const dropped = listSettings(settings).filter(
    (one) => !fresh.has(`${one.group} ${one.name}`) && !fits(one),
  );
  return { settings: dropped.reduce(without, settings), notes: dropped.map(({ key }) => droppedNote(key)) };
}

/** Like `dropOutdated`, for version overrides. `graph` is the blueprint without any. */
export function dropOutdatedVersions(
  settings: Settings,
  given: Settings,
  { members }: Graph,
): { settings: Settings; notes: string[] } {
  const paths = Object.keys(settings.use);
  // What lies inside a package that is swapped may exist only in the other version.
  const fits = (path: string): boolean =>
    members.has(path) || paths.some((outer) => path.startsWith(`${outer}.`) && members.has(outer));
  const dropped = paths.filter((path) => !Object.hasOwn(given.use, path) && !fits(path));
  return {
    settings: dropped.reduce((kept, name) => without(kept, { group: 'use', name }), settings),
    notes: dropped.map((path) => droppedNote(`use.${path}`)),
  };
}

/** Puts back into `settings` what was dropped on the way from `all` to `kept`. */
export function withOutdated(settings: Settings, all: Settings, kept: Settings): Settings {
  const restored = <T>(group: (of: Settings) => Record<string, T>): Record<string, T> => ({
    ...filterRecord(group(all), (_value, name) => !Object.hasOwn(group(kept), name)),
    ...group(settings),
  });
  return {
    ...settings,
    props: restored(({ props }) => props),
    set: restored(({ set }) => set),
    use: restored(({ use }) => use),
    parents: restored(({ parents }) => parents),
  };
}

function droppedNote(key: string): string {
  return `The remembered setting '${key}' is dropped: this version has no place for it.`;
}
