import { properties } from '@brickyard/contracts';
import { connect } from '../server/connect';
import { showValue, table } from '../shell/layout';
import type { InCollection } from './in-collection';

export async function set({
  args: [key, value],
  flags,
  terminal,
}: InCollection<[string, string], { enforced?: boolean }>): Promise<void> {
  const { collection, enforced } = flags;
  terminal.result(
    await connect().call(properties.set, { collection, key, value, enforced }),
    `Set ${key} in ${collection}.`,
  );
}

export async function list({ flags: { collection }, terminal }: InCollection): Promise<void> {
  const items = await connect().all(properties.list, { collection });
  terminal.result(
    items,
    table(
      items,
      {
        key: (p) => p.key,
        value: (p) => showValue(p.value, 80),
        enforced: (p) => (p.enforced ? 'yes' : 'no'),
      },
      `No properties in ${collection}.`,
    ),
  );
}

export async function remove({
  args: [key],
  flags: { collection },
  terminal,
}: InCollection<[string]>): Promise<void> {
  terminal.result(
    await connect().call(properties.delete, { collection, key }),
    `Deleted ${key} from ${collection}.`,
  );
}
