import { DEPENDS, type Package, type PackageEntry, printFullForm } from '@brickyard/manifest';
import { filterRecord, type Json, mapRecord } from '@brickyard/values';
import { stringify } from 'yaml';
import type { Draft } from './draft';
import { slimValue } from './sources';

export interface ManifestFile {
  path: string;
  content: string;
}

export function printDraft(draft: Draft): ManifestFile {
  return draft.spelling === 'slim'
    ? { path: 'bricks.yaml', content: printSlim(draft) }
    : { path: 'bricks.json', content: printFull(draft) };
}

function printFull({ name, version, description, tags, inputs, entries, outputs }: Draft): string {
  const stored: Package = {
    name,
    version,
    description: description || undefined,
    tags,
    props: inputs,
    packages: entries,
    outs: outputs,
  };
  return printFullForm(stored);
}

function optional(source: string | undefined): Json | undefined {
  return source === undefined ? undefined : slimValue(source);
}

function unlessEmpty<T extends object>(members: T): T | undefined {
  return Object.keys(members).length > 0 ? members : undefined;
}

function slimEntry({
  id,
  name,
  version,
  description,
  props,
  depends,
  condition,
  target = {},
}: PackageEntry): object {
  return {
    id,
    name,
    version,
    description,
    condition: optional(condition),
    target: unlessEmpty(mapRecord(target, slimValue)),
    props: unlessEmpty({
      ...mapRecord(props, slimValue),
      ...(depends.length > 0 && { [DEPENDS]: depends }),
    }),
  };
}

function printSlim({ name, version, description, tags, inputs, entries, outputs }: Draft): string {
  const manifest = {
    name,
    version,
    description: description || undefined,
    tags: unlessEmpty(tags),
    // Even an empty section counts: without one, every unset prop would become an input.
    inputs: mapRecord(inputs, ({ type, required, value, ...rest }) => ({
      type,
      default: optional(value),
      required: value === undefined && !required ? false : undefined,
      ...rest,
    })),
    packages: entries.map(slimEntry),
    outputs: unlessEmpty(
      mapRecord(outputs, ({ value, condition, ...rest }) => ({
        value: optional(value),
        condition: optional(condition),
        ...rest,
      })),
    ),
  };
  // Quoting by the rules of YAML 1.1 too keeps `no` and `1:30` text for every reader.
  return stringify(
    filterRecord<unknown>(manifest, (member) => member !== undefined),
    { lineWidth: 0, aliasDuplicateObjects: false, compat: 'yaml-1.1' },
  );
}

/** The index of the entry that each line of a printed draft belongs to, by line number. */
export function entryByLine({ path, content }: ManifestFile): Map<number, number> {
  const [section, entry] = path.endsWith('.json') ? [/^ {2}"(\w+)":/, /^ {4}\{/] : [/^(\w+):/, /^ {2}- /];
  const found = new Map<number, number>();
  let [within, index] = [false, -1];
  content.split('\n').forEach((line, at) => {
    const key = section.exec(line)?.[1];
    if (key !== undefined) within = key === 'packages';
    else if (within) found.set(at + 1, entry.test(line) ? ++index : index);
  });
  return found;
}
