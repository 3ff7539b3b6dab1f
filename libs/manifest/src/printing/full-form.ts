import { type JsonObject, mapRecord, stringifyJson } from '@brickyard/values';
import { DEPENDS } from '../hydration/wire-entries';
import { defined } from '../model/defined';
import { codeOrigin } from '../model/git-source';
import type { Package, PackageEntry } from '../model/package';

/** A package as a `bricks.json` in the full spelling. Reading it gives the same package. */
export function toFullForm(stored: Package): JsonObject {
  const { name, version, description, tags, packages, source, native } = stored;
  const { props, outs, code } = interfaceOf(stored);
  return defined({
    name,
    version,
    description,
    tags,
    source,
    native,
    code,
    props,
    packages: packages?.map(fullEntry),
    outs,
  }) as unknown as JsonObject;
}

export function printFullForm(stored: Package): string {
  return `${stringifyJson(toFullForm(stored), 2)}\n`;
}

function interfaceOf({
  props,
  outs,
  code,
  source,
  native = { type: 'generic' },
}: Package): Pick<Package, 'props' | 'outs'> & { code?: object } {
  const from = source === undefined ? undefined : codeOrigin(source, native);
  return defined({ props, outs, code: code && defined({ ...code, from }) });
}

function fullEntry({
  id,
  name,
  version,
  description,
  props,
  depends,
  condition,
  target,
  inline,
}: PackageEntry): object {
  return defined({
    id,
    name,
    version,
    description,
    source: inline?.source,
    native: inline?.native,
    condition,
    target,
    props: {
      ...mapRecord(props, (value) => ({ value })),
      ...(depends.length > 0 ? { [DEPENDS]: depends } : {}),
    },
    artifact: inline && interfaceOf(inline),
  });
}
