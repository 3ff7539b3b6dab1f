import type { Resource } from '@brickyard/contracts';
import { codeTokens } from '@brickyard/manifest';
import { isObject, type JsonObject } from '@brickyard/values';
import { Composer } from 'yaml';

export interface KubeObject extends JsonObject {
  apiVersion: string;
  kind: string;
  metadata: JsonObject & { name: string };
}

/** Kubernetes reads YAML 1.1, but leaves dates and base-60 numbers as text. */
export function objectsIn(manifest: string): KubeObject[] {
  const composer = new Composer({
    version: '1.1',
    uniqueKeys: false,
    customTags: (tags) =>
      tags.filter(
        (tag) => typeof tag === 'string' || !(tag.tag.endsWith(':timestamp') || tag.format === 'TIME'),
      ),
  });
  const documents = [...composer.compose(codeTokens(manifest))];
  return documents.flatMap((document) => objectsAmong(document.toJS({ maxAliasCount: -1 })));
}

/** The objects in a value that is one, a `List` of them, or an array of either. */
export function objectsAmong(value: unknown): KubeObject[] {
  if (Array.isArray(value)) return value.flatMap(objectsAmong);
  if (!isObject(value) || typeof value['kind'] !== 'string') return [];
  if (value['kind'].endsWith('List') && Array.isArray(value['items'])) return objectsAmong(value['items']);
  return isObject(value['metadata']) && value['metadata']['name'] ? [value as KubeObject] : [];
}

/** The same for two versions of one API group. */
export function kindOf({ apiVersion, kind }: KubeObject): string {
  return `${String(apiVersion).includes('/') ? apiVersion.split('/')[0] : ''}/${kind}`;
}

export function resourceOf({ kind, metadata }: KubeObject, namespace: string): Resource {
  return { address: `${String(metadata['namespace'] || namespace)}/${kind}/${metadata.name}`, type: kind };
}

/** Helm never deletes such an object. */
export function isKept({ metadata: { annotations } }: KubeObject): boolean {
  return isObject(annotations) && annotations['helm.sh/resource-policy'] === 'keep';
}

/** A Secret as the API server stores it: `stringData` goes into `data`. */
export function asStored(object: KubeObject): KubeObject {
  const { stringData, data, ...rest } = object;
  if (object.kind !== 'Secret' || !isObject(stringData)) return object;
  const encoded = Object.entries(stringData).map(([key, text]) => [
    key,
    Buffer.from(String(text ?? '')).toString('base64'),
  ]);
  return { ...rest, data: { ...(isObject(data) && data), ...Object.fromEntries(encoded) } } as KubeObject;
}

/** The data of the Secrets among `objects`, in base64. */
export function secretData(objects: KubeObject[]): string[] {
  return objects
    .filter(({ kind }) => kind === 'Secret')
    .flatMap((secret) => Object.values(asStored(secret)['data'] ?? {}))
    .filter((value) => typeof value === 'string');
}
