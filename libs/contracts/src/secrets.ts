import { z } from 'zod';
import { operation, question } from './question';
import { id, jsonObject, nothing, page, paging, settingName, slug, text, time, valueObject } from './shapes';

export const MAX_SECRET_BYTES = 1024 * 1024;
export const INTEGRATION_TYPES = ['aws', 'azure', 'gcp', 'kubeconfig', 'custom'] as const;
export const STORAGE_TYPES = ['s3', 'azurerm', 'gcs', 'pg'] as const;

export const secretKind = z.enum(['secret', 'integration', 'storage']);
export type SecretKind = z.infer<typeof secretKind>;

/** Names one version of a secret, an integration or a storage. */
export const secretRef = z.object({
  kind: secretKind,
  collectionId: id,
  name: z.string(),
  version: z.number(),
});
export type SecretRef = z.infer<typeof secretRef>;

/** All that anyone may read of a secret, an integration or a storage. */
export const secretView = z.object({
  kind: secretKind,
  name: z.string(),
  version: z.number(),
  /** Of an integration or a storage. */
  type: z.string().nullable(),
  /** An integration that runs get unless they name their own. */
  default: z.boolean(),
  /** The names of an integration's variables and files, or of a storage's settings. */
  keys: z.array(z.string()),
  updatedAt: time,
});
export type SecretView = z.infer<typeof secretView>;

const variables = z.record(
  z.string().regex(/^[A-Za-z_]\w*$/, 'must be the name of an environment variable'),
  text,
);

export const integrationContent = z.object({
  type: z.enum(INTEGRATION_TYPES),
  variables: variables.default({}),
  /** File contents in base64, by the variable that receives the file's path. */
  files: variables.default({}),
});
export type IntegrationContent = z.infer<typeof integrationContent>;

export const storageContent = z.object({ type: z.enum(STORAGE_TYPES), settings: jsonObject });
export type StorageContent = z.infer<typeof storageContent>;

const named = { collection: slug, name: settingName };
const setting = {
  method: 'PUT',
  role: 'admin',
  output: secretView.extend({ warnings: z.array(z.string()) }),
} as const;
const listing = {
  method: 'GET',
  role: 'read',
  input: z.object({ collection: slug, ...paging }),
  output: page(secretView),
} as const;
const deleting = { method: 'DELETE', role: 'admin', input: z.object(named), output: nothing } as const;

export const secrets = {
  set: operation({
    ...setting,
    name: 'secret-store.secrets.set',
    path: '/collections/:collection/secrets/:name',
    summary: 'Set a secret',
    input: z.strictObject({ ...named, value: z.string() }),
  }),
  list: operation({
    ...listing,
    name: 'secret-store.secrets.list',
    path: '/collections/:collection/secrets',
    summary: "List a collection's secrets, without their values",
  }),
  delete: operation({
    ...deleting,
    name: 'secret-store.secrets.delete',
    path: '/collections/:collection/secrets/:name',
    summary: 'Delete a secret that no environment needs',
  }),
  rotateKey: operation({
    name: 'secret-store.keyring.rotate',
    method: 'POST',
    path: '/keyring/rotate',
    summary: 'Encrypt everything under a new key, or wrap the keyring with a new master key',
    role: 'admin',
    everywhere: true,
    audited: ['master'],
    timeoutMs: 300_000,
    input: z.strictObject({ master: z.boolean().default(false) }),
    output: z.object({ keyId: z.string(), reencrypted: z.number() }),
  }),
  /** The current version of everything that these collections hold. */
  catalog: question({
    name: 'secret-store.secrets.catalog',
    askedBy: ['planner'],
    input: z.object({ collectionIds: z.array(id) }),
    output: z.object({ items: z.array(secretView.extend({ collectionId: id })) }),
  }),
  /** Turns a deployer's sensitive values into references, before a run is stored. */
  seal: question({
    name: 'secret-store.values.seal',
    askedBy: ['planner'],
    input: z.object({ environmentId: id, values: jsonObject }),
    output: z.object({ values: valueObject }),
  }),
  /** Drops all that a deleted collection held. */
  purge: question({
    name: 'secret-store.secrets.purge',
    askedBy: ['planner'],
    input: z.object({ collectionId: id }),
    output: nothing,
  }),
  /** The environments whose inventory, outputs or unfinished runs need a secret. */
  neededBy: question({
    name: 'planner.secrets.needed-by',
    askedBy: ['secret-store'],
    input: secretRef.omit({ version: true }),
    output: z.object({ environments: z.array(z.object({ slug, collectionId: id })) }),
  }),
};

export const integrations = {
  set: operation({
    ...setting,
    name: 'secret-store.integrations.set',
    path: '/collections/:collection/integrations/:name',
    summary: 'Set an integration',
    audited: ['type', 'default'],
    input: z.strictObject({ ...named, ...integrationContent.shape, default: z.boolean().optional() }),
  }),
  list: operation({
    ...listing,
    name: 'secret-store.integrations.list',
    path: '/collections/:collection/integrations',
    summary: "List a collection's integrations, without their values",
  }),
  delete: operation({
    ...deleting,
    name: 'secret-store.integrations.delete',
    path: '/collections/:collection/integrations/:name',
    summary: 'Delete an integration that no environment needs',
  }),
};

export const storages = {
  set: operation({
    ...setting,
    name: 'secret-store.storages.set',
    path: '/collections/:collection/storages/:name',
    summary: 'Set a storage',
    audited: ['type'],
    input: z.strictObject({ ...named, ...storageContent.shape }),
  }),
  list: operation({
    ...listing,
    name: 'secret-store.storages.list',
    path: '/collections/:collection/storages',
    summary: "List a collection's storages, without their settings",
  }),
  delete: operation({
    ...deleting,
    name: 'secret-store.storages.delete',
    path: '/collections/:collection/storages/:name',
    summary: 'Delete a storage that no environment needs',
  }),
};

/** `echo` and pasting add a line end that is no part of a password, whereas a key file's last one belongs to it. */
export function withoutStrayLineEnd(secret: string): string {
  return /^([^\r\n]*)\r?\n$/.exec(secret)?.[1] ?? secret;
}
