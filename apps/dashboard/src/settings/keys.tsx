import { collections, keys, type KeyView, type Output, type Role, ROLES } from '@brickyard/contracts';
import { Plus } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { useAll } from '../api/queries';
import { useSession } from '../api/session';
import { ActDialog, Dialog, Opener } from '../ui/dialog';
import { Checks, type Option, SelectField, TextField } from '../ui/fields';
import { Card } from '../ui/page';
import { Empty, Notice } from '../ui/states';
import { Badge } from '../ui/status';
import { ListTable } from '../ui/table';
import { Ago } from '../ui/time';
import { CopyButton } from '../ui/value';

type Created = Output<typeof keys.create>;

const DAY_MS = 86_400_000;
const LIFETIMES: Option[] = [
  ['7', 'In 7 days'],
  ['30', 'In 30 days'],
  ['90', 'In 90 days'],
  ['365', 'In a year'],
  ['', 'Never'],
];
const MAY: Record<Role, string> = {
  read: 'Views packages, environments, runs, plans and logs.',
  write: 'Also publishes, installs and approves, and so can run code on runners.',
  admin: 'Also manages packages, collections, secrets, state and keys.',
};

export function Keys(): ReactNode {
  const { client, caller } = useSession();
  const list = useAll(keys.list, {});
  const [created, setCreated] = useState<Created>();
  const revoke = ({ id, name, revokedAt }: KeyView): ReactNode =>
    revokedAt === null && (
      <Opener className="small danger" label="Revoke" name={`Revoke ${name}`}>
        {(close) => (
          <ActDialog
            title={`Revoke ${name}?`}
            verb="Revoke key"
            danger
            confirmBy={id === caller.keyId ? name : undefined}
            act={() => client.call(keys.revoke, { id })}
            onClose={close}
          >
            <p>Whatever uses it stops working at once. This cannot be undone.</p>
            {id === caller.keyId && <Notice tone="warn">You are signed in with this key.</Notice>}
          </ActDialog>
        )}
      </Opener>
    );
  return (
    <Card
      title="API keys"
      actions={
        <Opener
          className="small"
          label={
            <>
              <Plus /> New key
            </>
          }
        >
          {(close) => <KeyForm onClose={close} onDone={setCreated} />}
        </Opener>
      }
    >
      <ListTable
        list={{ ...list, data: list.data?.toSorted((a, b) => a.createdAt.localeCompare(b.createdAt)) }}
        keyOf={({ id }) => id}
        empty={<Empty title="No keys" />}
        columns={{
          Name: ({ id, name }) => (
            <>
              <strong>{name}</strong> {id === caller.keyId && <Badge tone="info">You</Badge>}
            </>
          ),
          Role: ({ role }) => role,
          Collections: (key) => key.collections?.join(', ') ?? <span className="muted">All</span>,
          Created: ({ createdAt }) => <Ago time={createdAt} />,
          Expires: ({ expiresAt, revokedAt }) => {
            if (revokedAt !== null) return <Badge tone="bad">Revoked</Badge>;
            if (expiresAt === null) return <span className="muted">Never</span>;
            return Date.parse(expiresAt) < list.dataUpdatedAt ? (
              <Badge tone="bad">Expired</Badge>
            ) : (
              <Ago time={expiresAt} />
            );
          },
          _Actions: revoke,
        }}
      />
      {created && (
        <Dialog title={`The key ${created.name}`} onClose={() => setCreated(undefined)}>
          <div className="padded stack">
            <Notice tone="warn">Copy it now. It is not shown again.</Notice>
            <div className="row">
              <code className="command grow">{created.key}</code>
              <CopyButton what="the key" text={created.key} />
            </div>
          </div>
        </Dialog>
      )}
    </Card>
  );
}

function KeyForm({ onClose, onDone }: { onClose(): void; onDone(created: Created): void }): ReactNode {
  const { client } = useSession();
  const slugs = useAll(collections.list, {}).data?.map(({ slug }) => slug) ?? [];
  const [name, setName] = useState('');
  const [role, setRole] = useState<Role>('read');
  const [scope, setScope] = useState<string[]>([]);
  const [days, setDays] = useState('90');
  const act = (): Promise<Created> =>
    client.call(keys.create, {
      name,
      role,
      collections: scope.length > 0 ? scope : undefined,
      expiresAt: days ? new Date(Date.now() + Number(days) * DAY_MS).toISOString() : undefined,
    });
  return (
    <ActDialog title="New API key" verb="Create" act={act} onDone={onDone} onClose={onClose}>
      <TextField
        label="Name"
        hint="Runs and the audit trail show it."
        required
        value={name}
        onChange={setName}
      />
      <SelectField
        label="Role"
        hint={MAY[role]}
        value={role}
        options={ROLES}
        onChange={(next) => setRole(next as Role)}
      />
      <Checks
        label="Limit it to collections"
        hint="With none, it works everywhere."
        options={slugs}
        chosen={scope}
        onChange={setScope}
      />
      <SelectField label="Expires" value={days} options={LIFETIMES} onChange={setDays} />
    </ActDialog>
  );
}
