import { isTransient } from '@brickyard/contracts';
import { type Log, toRefusal } from '@brickyard/service-kit';

/** Why a run that nobody is waiting on cannot start, as text. An outage is thrown, so that it is tried again. */
export function lastingCause(error: unknown, log: Log): string {
  const refusal = toRefusal(error, log);
  if (isTransient(refusal)) throw refusal;
  const faults = refusal.diagnostics.map(({ message, suggestion }) =>
    [message, suggestion ?? []].flat().join('. '),
  );
  return [refusal.message, ...faults].join('\n');
}
