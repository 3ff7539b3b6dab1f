import type { Layout } from '../walk/layout';

const MOST_NOTES = 10;

/** A changed id destroys what the step made and makes it anew, which is seldom what a rename means. */
export function likelyRenames({ nodes }: Layout): string[] {
  const byPackage = new Map<string, { leaving: string[]; coming: string[] }>();
  for (const { id, artifact, member, before } of nodes.values()) {
    if (member && before) continue;
    const ids = byPackage.get(artifact.name) ?? { leaving: [], coming: [] };
    (member ? ids.coming : ids.leaving).push(id);
    byPackage.set(artifact.name, ids);
  }
  return [...byPackage]
    .filter(([, { leaving, coming }]) => leaving.length === 1 && coming.length === 1)
    .slice(0, MOST_NOTES)
    .map(
      ([
        name,
        {
          leaving: [from],
          coming: [to],
        },
      ]) =>
        `${from} is destroyed and ${to} is new, and both are ${name}. If it was only renamed, keep what it made with --move ${from}=${to}.`,
    );
}
