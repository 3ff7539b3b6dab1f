import { type Caller, canSee, Refusal } from '@brickyard/contracts';
import { type EntityManager, type FindOperator, IsNull, Raw } from 'typeorm';
import { RunDetailRow, RunRow } from './run.entity';

export async function requireRun(from: EntityManager, id: string, caller: Caller): Promise<RunRow> {
  return visibleRun(await from.findOneBy(RunRow, { id }), id, caller);
}

export function visibleRun<Row extends RunRow>(row: Row | null | undefined, id: string, caller: Caller): Row {
  if (row && canSee(caller, row.collectionId)) return row;
  throw new Refusal(
    'not_found',
    'unknown_run',
    `There is no run ${id} that you may see. See: bricks runs list`,
  );
}

/** Matches the id of each run of a package, or of a blueprint that holds it. */
export function usingPackage(name: string): FindOperator<string> {
  return Raw(
    (id) => `${id} IN (SELECT r.id FROM runs r JOIN run_details d ON d.run_id = r.id
      WHERE r.package = :name OR EXISTS (SELECT FROM unnest(d.packages) used WHERE starts_with(used, :prefix)))`,
    { name, prefix: `${name}@` },
  );
}

/** Oldest first. */
export function unfinishedRuns(from: EntityManager, environmentId: string): Promise<RunRow[]> {
  return from.find(RunRow, { where: { environmentId, finishedAt: IsNull() }, order: { number: 'ASC' } });
}

export function detailsOf<Key extends keyof RunDetailRow>(
  from: EntityManager,
  runId: string,
  ...keys: Key[]
): Promise<Pick<RunDetailRow, Key>> {
  const select = Object.fromEntries(['runId', ...keys].map((key) => [key, true]));
  return from.findOneOrFail(RunDetailRow, { select, where: { runId } });
}

export async function updateDetails(
  tx: EntityManager,
  runId: string,
  changes: Partial<RunDetailRow>,
): Promise<void> {
  await tx.update<object>(RunDetailRow, { runId }, changes);
}
