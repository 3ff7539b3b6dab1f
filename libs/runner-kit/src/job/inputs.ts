import { filterRecord, type JsonObject, own } from '@brickyard/values';
import type { RunnerJob } from '../runner';

type Inputs = Pick<RunnerJob, 'props' | 'sealedProps' | 'shared'>;

/** The job's props and shared secrets. */
export function allValues({ props, shared }: Inputs): JsonObject {
  return { ...shared, ...props };
}

export function isSealed({ sealedProps, shared }: Inputs, name: string): boolean {
  return sealedProps.has(name) || Object.hasOwn(shared, name);
}

export function sealedValues(job: Inputs): JsonObject {
  return filterRecord(allValues(job), (_value, name) => isSealed(job, name));
}

export function plainValues(job: Inputs): JsonObject {
  return filterRecord(job.props, (_value, name) => !isSealed(job, name));
}

/** The values for a template's parameters. One that is unset or nil keeps the template's default. */
export function parameterValues(job: Inputs, declared: object): JsonObject {
  return filterRecord(allValues(job), (value, name) => value !== null && Object.hasOwn(declared, name));
}

/** A key of the job's `target` as text. Undefined if it is unset or empty. */
export function targetText({ target }: Pick<RunnerJob, 'target'>, key: string): string | undefined {
  const value = own(target, key) ?? '';
  if (typeof value === 'object') throw new Error(`target.${key} must be text, not a list or a map.`);
  return String(value) || undefined;
}

/** A variable that goes by several names. Under any of them, an integration's beats one that the runner passes on. */
export function variableOf(
  { credentials, env }: Pick<RunnerJob, 'credentials' | 'env'>,
  ...names: string[]
): string | undefined {
  return [credentials, env].flatMap((source) => names.map((name) => source[name])).find(Boolean);
}
