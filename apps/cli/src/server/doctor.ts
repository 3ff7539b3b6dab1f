import type { BricksClient } from '@brickyard/client';
import {
  collections,
  isTransient,
  keys,
  messageOf,
  type Output,
  packages,
  RUNNER_TYPES,
  runners,
  type RunnerType,
  secrets,
} from '@brickyard/contracts';
import { EXIT } from '../shell/exit-codes';
import type { Invocation } from '../shell/handler';
import { columns } from '../shell/layout';
import { paint } from '../shell/terminal';
import { connect } from './connect';

type Fleet = Output<typeof runners.list>;

interface ServiceStatus {
  name: string;
  /** Null if it answers. */
  error: string | null;
}

export async function doctor({ terminal }: Invocation<unknown>): Promise<number> {
  const client = connect();
  const { name, role } = await client.call(keys.whoami, {});
  const asking = client.call(runners.list, {});
  const services = await Promise.all([
    statusOf('registry', client.call(packages.settings, {})),
    statusOf('planner', asking),
    statusOf('secret-store', askSecretStore(client)),
  ]);
  const fleet = await asking.catch(() => undefined);
  terminal.result(
    { url: client.url, key: { name, role }, services, runners: [], queues: [], ...fleet },
    [
      `${client.url} answers; you are ${name} (${role}).`,
      '',
      ...services.map(
        (one) => `${one.name}: ${one.error === null ? paint('green', 'live') : paint('red', one.error)}`,
      ),
      ...(fleet ? RUNNER_TYPES.flatMap((type) => showRunners(type, fleet)) : []),
    ].join('\n'),
  );
  return services.every(({ error }) => error === null) ? EXIT.done : EXIT.failed;
}

/** A refusal is an answer too. */
function statusOf(name: string, asking: Promise<unknown>): Promise<ServiceStatus> {
  return asking.then(
    () => ({ name, error: null }),
    (error: unknown) => ({ name, error: isTransient(error) ? messageOf(error) : null }),
  );
}

/** Asks about a collection that the key may see, since a refusal would go into the audit trail. */
async function askSecretStore(client: BricksClient): Promise<unknown> {
  const [first] = await client.all(collections.list, {}, 1);
  return client.call(secrets.list, { collection: first?.slug ?? 'default', limit: 1 });
}

function showRunners(type: RunnerType, fleet: Fleet): string[] {
  const live = fleet.runners.filter((runner) => runner.type === type);
  const { waiting = 0, running = 0 } = fleet.queues.find((queue) => queue.type === type) ?? {};
  const state =
    live.length > 0
      ? paint('green', `${live.length} live`)
      : paint('yellow', `none live; start one with: bricks serve runner-${type}`);
  const replicas = live.flatMap(({ id, tools }) => {
    const rows = tools.map(({ name, version, note = '' }) => [
      name,
      version ?? paint('yellow', 'not found'),
      note,
    ]);
    return [`  ${paint('dim', id)}`, ...(rows.length > 0 ? [columns(rows, '    ')] : [])];
  });
  return [`runner-${type}: ${state} (${running} running, ${waiting} waiting)`, ...replicas];
}
