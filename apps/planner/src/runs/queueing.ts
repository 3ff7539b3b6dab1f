import { listSettings, type Prepared, secretKey, Walk } from '@brickyard/graph';
import { display, sameValue } from '@brickyard/values';
import type { EnvironmentRow } from '../environments/environment.entity';
import type { ActiveRun } from './active-run';
import type { RunDetailRow, RunRow } from './run.entity';

/** One run changes an environment at a time. A plan alone only waits while something is being applied. */
export function mayStart(run: RunRow, unfinished: readonly RunRow[]): boolean {
  if (run.planOnly) return unfinished.every(({ status }) => status !== 'applying');
  const isAhead = (other: RunRow): boolean =>
    other.status !== 'queued' || BigInt(other.number) < BigInt(run.number);
  return unfinished.every((other) => other.planOnly || !isAhead(other));
}

export function beginPlanning(
  run: ActiveRun,
  { preparation, layout }: Prepared,
  environment: EnvironmentRow,
): void {
  const { interventions, revision, deployment } = environment;
  // A correction restores what was approved. It must not roll out a property or secret that has changed since.
  if (run.row.correction && !sameValue(deployment?.basis, preparation.basis))
    preparation.setup.autoApprove = false;
  run.moveTo('planning');
  run.course = { start: { ...preparation, interventions, revision }, walk: new Walk(layout) };
  run.justBegun = true;
}

/** What others need to know of a prepared run, and what it shows before it has a plan. */
export function summaryOf({
  request,
  preparation,
}: Prepared): Pick<RunDetailRow, 'secrets' | 'packages' | 'report'> {
  const { basis, packages, notes, settings } = preparation;
  const given = new Set(listSettings(request.given).map(({ key }) => key));
  const shown = listSettings(settings).map(({ key, value }) => ({
    key,
    value: display(value),
    remembered: !given.has(key),
  }));
  return {
    secrets: basis.secrets.map(secretKey),
    packages,
    report: {
      inputs: {},
      outputs: {},
      changedOutputs: [],
      notes,
      settings: request.kind === 'install' ? shown : [],
    },
  };
}
