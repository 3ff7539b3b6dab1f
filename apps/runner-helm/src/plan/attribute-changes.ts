import type { AttributeChange } from '@brickyard/contracts';
import { attributePath } from '@brickyard/runner-kit';
import { isObject, type Json, own, sameValue } from '@brickyard/values';

type Side = Json | undefined;

/** One value as Helm last applied it, as the cluster has it, and as the chart now renders it. */
export interface Sides {
  last: Side;
  live: Side;
  next: Side;
}

interface Difference extends AttributeChange {
  /** The chart has not changed here, but the cluster has. */
  drifted: boolean;
}

const SUFFIXES = ['n', 'u', 'm', '', 'k', 'M', 'G', 'T', 'P', 'E'];
const QUANTITY = /^([+-]?(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?)(?:([numkMGTPE]?)|([KMGTPE])i)$/;
const HOLDS_QUANTITIES = /\b(resources|limits|requests|hard|capacity|sizeLimit|averageValue|overhead)\b/;

/** What an upgrade would change. A field that only the cluster has is a default or another's, and stays. */
export function differences(sides: Sides, path = ''): Difference[] {
  const { last, live, next } = sides;
  const below = membersOf(sides, path);
  if (below) return below.flatMap(([itsPath, member]) => differences(member, itsPath));
  const edited = !sameValue(last ?? null, next ?? null);
  if (!edited && (next === undefined || next === null || isStoredAs(next, live, path))) return [];
  const before = edited && sameValue(live ?? null, next ?? null) ? last : (live ?? (edited ? last : null));
  return [{ path, before: before ?? undefined, after: next ?? undefined, drifted: !edited }];
}

function membersOf({ last, live, next }: Sides, path: string): [string, Sides][] | undefined {
  const rendered = [last, next].filter((side) => side !== undefined && side !== null);
  let members: [string, Sides][] = [];
  if (rendered.every((side) => isObject(side))) {
    const member = (side: Side, key: string): Side => (isObject(side) ? own(side, key) : undefined);
    members = [...new Set(rendered.flatMap((side) => Object.keys(side)))].map((key) => [
      attributePath(path, key),
      { last: member(last, key), live: member(live, key), next: member(next, key) },
    ]);
  } else if (rendered.every((side) => Array.isArray(side)))
    members = itemsOf({ last, live, next }, rendered, path);
  return members.length > 0 ? members : undefined;
}

/** Items with names are matched by them, since the cluster may add its own, such as a sidecar. */
function itemsOf({ last, live, next }: Sides, rendered: Json[][], path: string): [string, Sides][] {
  const nameOf = (item: Json): Side => (isObject(item) ? item['name'] : undefined);
  const list = (side: Side): Json[] => (Array.isArray(side) ? side : []);
  const byName = rendered.every(
    (items) =>
      items.every((item) => typeof nameOf(item) === 'string') &&
      new Set(items.map(nameOf)).size === items.length,
  );
  if (byName) {
    return [...new Set(rendered.flat().map(nameOf))].map((name) => {
      const find = (side: Side): Side => list(side).find((item) => nameOf(item) === name);
      return [`${path}[${JSON.stringify(name)}]`, { last: find(last), live: find(live), next: find(next) }];
    });
  }
  return Array.from({ length: Math.max(0, ...rendered.map((items) => items.length)) }, (_item, index) => [
    attributePath(path, index),
    { last: list(last)[index], live: list(live)[index], next: list(next)[index] },
  ]);
}

/** The API server drops empty values or fills in their defaults, and rewrites quantities: 0.5 becomes 500m. */
function isStoredAs(rendered: Json, live: Side, path: string): boolean {
  const isAbsent = live === undefined || live === null;
  if (typeof rendered === 'object') return true;
  if (rendered === '') return isAbsent || live === '' || !/^(data|metadata)\b/.test(path);
  if (isAbsent) return rendered === false || rendered === 0;
  if (String(rendered) === String(live)) return true;
  const amount = HOLDS_QUANTITIES.test(path) ? quantity(rendered) : undefined;
  return amount !== undefined && amount === quantity(live);
}

function quantity(value: Json): string | undefined {
  const [, digits, decimal = '', binary] = QUANTITY.exec(String(value)) ?? [];
  if (digits === undefined) return undefined;
  const scale = binary ? 1024 ** ('KMGTPE'.indexOf(binary) + 1) : 1000 ** (SUFFIXES.indexOf(decimal) - 3);
  return (Number(digits) * scale).toPrecision(14);
}
