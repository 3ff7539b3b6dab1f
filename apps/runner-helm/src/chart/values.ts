import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { plainValues, type RunnerJob, sealedValues } from '@brickyard/runner-kit';
import {
  filterRecord,
  isObject,
  type Json,
  type JsonObject,
  mapLeaves,
  stringifyJson,
} from '@brickyard/values';

/** Helm reads each number of a values file as a float, and a template prints one from here on as 1e+06. */
const FIRST_MISPRINTED = 1e6;

export interface Values {
  plain: JsonObject;
  sealed: JsonObject;
}

export function valuesFor(job: RunnerJob, chartFolder: string): Values {
  const accepts = acceptedBy(chartFolder);
  return {
    plain: plainValues(job),
    sealed: filterRecord(
      sealedValues(job),
      (_value, name) => !Object.hasOwn(job.shared, name) || accepts(name),
    ),
  };
}

/** Writes the two files, and returns Helm's arguments for them. */
export function writeValues({ plain, sealed }: Values, folder: string): string[] {
  // A sealed integer cannot go on the command line, so it is text where a float would lose digits.
  const exact = mapLeaves(sealed, (leaf) => (typeof leaf === 'bigint' ? String(leaf) : leaf));
  const files = Object.entries({ 'values.json': plain, 'sealed-values.json': exact }).map(
    ([name, values]) => {
      writeFileSync(join(folder, name), asYaml(values), { mode: 0o600 });
      return `--values=${join(folder, name)}`;
    },
  );
  return [...files, ...largeIntegers(plain, '').map((setting) => `--set=${setting}`)];
}

/** JSON that a YAML parser reads the same: it refuses some characters that JSON allows, and folds others. */
function asYaml(values: unknown): string {
  return stringifyJson(values, 1).replace(
    /[\u007f-\u009f\u2028\u2029\ufeff\ufffe\uffff]/g,
    (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

/** `--set` is Helm's only way to take a 64-bit integer. */
function largeIntegers(value: Json, path: string): string[] {
  if (Array.isArray(value)) return value.flatMap((item, index) => largeIntegers(item, `${path}[${index}]`));
  if (isObject(value)) {
    return Object.entries(value).flatMap(([key, item]) =>
      key === '' ? [] : largeIntegers(item, `${path && `${path}.`}${key.replace(/[\\.,=[\]]/g, '\\$&')}`),
    );
  }
  const isLarge =
    typeof value === 'bigint' || (Number.isSafeInteger(value) && Math.abs(Number(value)) >= FIRST_MISPRINTED);
  return isLarge ? [`${path}=${value}`] : [];
}

/** A chart takes any value, unless its schema closes the list. */
function acceptedBy(chartFolder: string): (name: string) => boolean {
  const file = join(chartFolder, 'values.schema.json');
  try {
    const schema = (existsSync(file) ? JSON.parse(readFileSync(file, 'utf8')) : {}) as {
      additionalProperties?: unknown;
      properties?: object;
    };
    return (name) => schema.additionalProperties !== false || Object.hasOwn(schema.properties ?? {}, name);
  } catch {
    // Helm says what is wrong with it.
    return () => true;
  }
}
