import { audit } from '@brickyard/contracts';
import { stringifyJson } from '@brickyard/values';
import { connect } from '../server/connect';
import type { Invocation } from '../shell/handler';
import { wholeNumber } from '../shell/input';
import { showTime, table } from '../shell/layout';

export async function showAudit({
  flags: { actor, action, limit },
  terminal,
}: Invocation<{ actor?: string; action?: string; limit: string }>): Promise<void> {
  const items = await connect().all(audit.list, { actor, action }, wholeNumber('--limit', limit));
  terminal.result(items, () =>
    table(
      items,
      {
        time: (e) => showTime(e.time),
        actor: (e) => e.actor ?? e.address,
        action: (e) => e.action,
        outcome: (e) => (e.code ? `${e.outcome}: ${e.code}` : e.outcome),
        details: (e) => stringifyJson(e.details),
      },
      'Nothing is recorded.',
    ),
  );
}
