import { toColumn, type Writer } from '@brickyard/database';
import type { StepNode, StepRecord, Walk } from '@brickyard/graph';
import { fromWire } from '@brickyard/values';
import type { EntityManager } from 'typeorm';
import type { RunRow, StepFacts } from './run.entity';

export async function insertSteps(writer: Writer, { id, revision }: RunRow, walk: Walk): Promise<void> {
  const nodes = [...walk.layout.nodes.values()];
  await writer.query(
    `INSERT INTO steps (run_id, revision, id, facts, record, position)
     SELECT $1::uuid, $2::int, * FROM unnest($3::text[], $4::json[], $5::json[]) WITH ORDINALITY`,
    [
      id,
      revision,
      nodes.map((node) => node.id),
      nodes.map((node) => toColumn(factsOf(node, walk))),
      nodes.map((node) => toColumn(walk.board.get(node.id))),
    ],
  );
}

export async function updateSteps(
  writer: Writer,
  { id, revision }: RunRow,
  steps: StepRecord[],
): Promise<void> {
  if (steps.length === 0) return;
  // The second test keeps PostgreSQL on the primary key, whatever it believes about the run's size.
  await writer.query(
    `UPDATE steps SET revision = $2, record = changed.record FROM unnest($3::text[], $4::json[]) changed (id, record)
     WHERE run_id = $1 AND steps.id = changed.id AND steps.id = ANY($3)`,
    [id, revision, steps.map((step) => step.id), steps.map(toColumn)],
  );
}

export async function stepsSince(
  from: EntityManager,
  runId: string,
  revision: number,
): Promise<StepRecord[]> {
  const rows = await from.query<{ record: unknown }[]>(
    'SELECT record FROM steps WHERE run_id = $1 AND revision > $2',
    [runId, revision],
  );
  return rows.map(({ record }) => fromWire(record) as StepRecord);
}

function factsOf(
  { artifact, member, needs, formerNeeds, formerlyNeededBy }: StepNode,
  { layout }: Walk,
): StepFacts {
  const former = layout.setup.kind === 'drift' ? formerNeeds : formerlyNeededBy;
  return {
    type: artifact.native.type,
    package: artifact.name,
    version: artifact.version,
    needs: member
      ? [...needs].map(([step, outputs]) => ({ step, outputs }))
      : former.map((step) => ({ step, outputs: [] })),
  };
}
