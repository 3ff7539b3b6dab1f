import { type Ask, collections, type CollectionView } from '@brickyard/contracts';
import { connect } from '../server/connect';
import { invalid } from '../shell/errors';
import type { Invocation } from '../shell/handler';
import { columns, table } from '../shell/layout';

interface CollectionFlags {
  name?: string;
  collection?: string;
  title?: string;
  description?: string;
  requireApproval?: boolean;
}
type OnCollection = Invocation<CollectionFlags, [string | undefined]>;
function slugOf({ args: [slug], flags }: OnCollection): string {
  const given = slug ?? flags.name ?? flags.collection;
  if (given === undefined) throw invalid('Name the collection, for example: --name dev');
  return given;
}

function settingsOf({ flags }: OnCollection): Omit<Ask<typeof collections.update>, 'collection'> {
  return { name: flags.title, description: flags.description, requireApproval: flags.requireApproval };
}

function show({ slug, name, description, requireApproval }: CollectionView): string {
  const approval = requireApproval ? 'by an admin other than the requester' : 'by anyone who may write';
  return columns([
    ['Collection', slug],
    ['Name', name],
    ['Description', description || '-'],
    ['Approval', approval],
  ]);
}

export async function create(call: OnCollection): Promise<void> {
  const created = await connect().call(collections.create, { slug: slugOf(call), ...settingsOf(call) });
  call.terminal.result(created, `Created the collection ${created.slug}.`);
}

export async function list({ terminal }: Invocation<unknown>): Promise<void> {
  const items = await connect().all(collections.list, {});
  terminal.result(
    items,
    table(
      items,
      {
        slug: (c) => c.slug,
        name: (c) => c.name,
        'second approver': (c) => (c.requireApproval ? 'required' : null),
      },
      'No collections.',
    ),
  );
}

export async function get(call: OnCollection): Promise<void> {
  const found = await connect().call(collections.get, { collection: slugOf(call) });
  call.terminal.result(found, show(found));
}

export async function update(call: OnCollection): Promise<void> {
  const updated = await connect().call(collections.update, { collection: slugOf(call), ...settingsOf(call) });
  call.terminal.result(updated, show(updated));
}

export async function remove(call: OnCollection): Promise<void> {
  const collection = slugOf(call);
  call.terminal.result(
    await connect().call(collections.delete, { collection }),
    `Deleted the collection ${collection}.`,
  );
}
