import { createHash } from 'node:crypto';
import type { JobAction, SecretRef } from '@brickyard/contracts';
import type { Native } from '@brickyard/manifest';
import { canonical, mapLeaves, mapRecord, recipesIn, Sealed, type Value } from '@brickyard/values';
import type { Artifact } from '../flatten/flatten';
import type { Delivery } from './step';

export function digestOf(data: unknown): string {
  return createHash('sha256').update(canonical(data)).digest('hex');
}

/** Equal for the same content, inputs and secrets. A sealed value counts by its reference. */
export function fingerprintOf(
  { code, outs }: Artifact,
  { native, props, shared, target, integrations }: Delivery,
  normalize: (value: Value) => Value = withoutLabels,
): string {
  const sensitive = Object.keys(outs).filter((name) => outs[name]?.sensitive);
  const given = mapRecord({ props, shared, target }, normalize);
  return digestOf({ code, native, ...given, integrations, sensitive: sensitive.sort() });
}

/** An inventory may hold a fingerprint that was taken with the labels, which must not run its script again. */
export function hasFingerprint(stored: string | null, artifact: Artifact, delivery: Delivery): boolean {
  if (!stored) return false;
  return (
    stored === fingerprintOf(artifact, delivery) ||
    stored === fingerprintOf(artifact, delivery, (value) => value)
  );
}

/** A label holds a step's id for the sake of errors, and a renamed step has the same inputs. */
function withoutLabels(value: Value): Value {
  return mapLeaves(value, (leaf) => {
    if (!(leaf instanceof Sealed)) return leaf;
    const { recipe } = leaf;
    if (recipe.kind === 'expression')
      return new Sealed({ ...recipe, scope: mapRecord(recipe.scope, withoutLabels) });
    if (recipe.kind === 'hidden') return new Sealed({ ...recipe, value: withoutLabels(recipe.value) });
    return recipe.kind === 'typed'
      ? new Sealed({ ...recipe, value: withoutLabels(recipe.value), label: '' })
      : leaf;
  });
}

/** A generic step has no tool to plan or destroy with, unless its lifecycle defines that stage. */
export function needsTool({ type, lifecycle }: Native, action: JobAction): boolean {
  if (type !== 'generic' || action === 'apply') return true;
  const stage = lifecycle?.[action === 'destroy' ? 'destroy' : 'plan'];
  return stage !== undefined && !stage.skip;
}

export function secretsIn(value: Value): SecretRef[] {
  return recipesIn(value).flatMap((recipe) => (recipe.kind === 'secret' ? [recipe] : []));
}

export function credentialsOf({
  integrations,
  storage,
}: Pick<Delivery, 'integrations' | 'storage'>): SecretRef[] {
  return typeof storage === 'string' ? integrations : [...integrations, storage];
}

export function secretsOf(delivery: Delivery): SecretRef[] {
  return [...secretsIn([delivery.props, delivery.shared, delivery.target]), ...credentialsOf(delivery)];
}
