import { type Use, ValueReader, type Wire } from '../expressions/value-reader';
import { defined } from '../model/defined';
import { MAX_HYDRATED_BYTES } from '../model/limits';
import type { Out, Package, PackageEntry, Prop } from '../model/package';
import type { BlueprintDraft, Draft } from '../reading/draft';
import { addDeclaredOutputs, exposeOutputs, readOutputs } from './blueprint-outputs';
import { checkCycles, inputVertex } from './check-cycles';
import {
  checkCondition,
  checkDoubtfulLiterals,
  checkInputTypes,
  checkUse,
  type Scope,
} from './check-references';
import { splitTextOutputs } from './comma-lists';
import { inferInputs, wireUnsetProps } from './create-inputs';
import { declareProp } from './declared-props';
import { applyRules, usesOf, type WiredEntry, wireEntry } from './wire-entries';

/** Checks a blueprint against its packages, which come in the order of its entries, and gives its stored form. */
export function hydrateBlueprint(
  draft: Draft,
  blueprint: BlueprintDraft,
  children: (Package | undefined)[],
): Package | undefined {
  const { name, version, description, tags, report, spelling } = draft;
  const inferred = blueprint.inputs === undefined;
  const exposes = spelling === 'slim' || blueprint.outputs === undefined;
  if (addedBytes(children, inferred, exposes) > MAX_HYDRATED_BYTES) {
    const message = 'the inputs and outputs that it takes over from its packages pass the limit of 64 MiB';
    report.error(draft, 'limit', message, "Add an 'inputs' section, or split the blueprint.");
    return undefined;
  }

  const values = new ValueReader(report, spelling);
  const needs = new Map<string, Use[]>();
  const wired = blueprint.entries.map((entry, index) => wireEntry(entry, children[index], values));
  const entries = new Map(wired.map((entry) => [entry.draft.id, entry]));
  applyRules(blueprint.wiring, entries, report);
  splitTextOutputs(entries);
  const outputs = readOutputs(blueprint.outputs, values);
  const outputUses = outputs.flatMap(({ value, condition }) => [
    ...(value?.uses ?? []),
    ...(condition?.uses ?? []),
  ]);

  const inputs = inferred
    ? inferInputs(wired, [...wired.flatMap(usesOf), ...outputUses])
    : new Map<string, Prop>();
  const defaults = new Map<string, Use[]>();
  for (const [key, input] of blueprint.inputs ?? []) {
    const { prop, wire } = declareProp(key, input, values, 'blueprint');
    inputs.set(key, prop);
    defaults.set(inputVertex(key), wire?.uses ?? []);
  }
  wireUnsetProps(wired, inputs, inferred, report);
  for (const [id, entry] of entries) needs.set(id, usesOf(entry));
  for (const [vertex, uses] of defaults) needs.set(vertex, uses);

  const scope: Scope = { inputs, entries, values };
  for (const uses of [...needs.values(), outputUses]) for (const use of uses) checkUse(use, scope);
  for (const { condition } of [...wired, ...outputs]) if (condition) checkCondition(condition, scope);
  for (const entry of wired) checkInputTypes(entry, scope);
  checkDoubtfulLiterals(scope);
  checkCycles(needs, report);

  const outs = exposes ? exposeOutputs(wired) : new Map<string, Out>();
  const replaced = new Set(outputs.filter(({ value }) => value).map((output) => output.name));
  const fromPackage =
    [...outs.keys()].some((key) => !replaced.has(key)) ||
    outputs.some(({ value }) => value?.uses.some(({ root }) => root === 'Data'));
  if (outputs[0]?.value && !fromPackage && children.every(Boolean)) {
    const hint = `Give one the value ${spelling === 'slim' ? 'data' : 'Data'}.<id>.<output>.`;
    report.error(
      outputs[0].draft,
      'outputs_without_package',
      'Blueprint outputs must reference at least one package',
      hint,
    );
  }
  addDeclaredOutputs(outs, outputs, values);
  return defined({
    name,
    version,
    description,
    tags,
    props: Object.fromEntries(inputs),
    outs: Object.fromEntries(outs),
    packages: wired.map(storedEntry),
  });
}

/** About how much hydration would add, found before it is built. */
function addedBytes(children: (Package | undefined)[], inferred: boolean, exposes: boolean): number {
  const sizes = new Map<Package, number>();
  const sizeOf = (members: [string, Prop | Out][]): number =>
    members.reduce(
      (sum, [key, { description = '', type = '' }]) =>
        sum + 100 + key.length + description.length + type.length,
      0,
    );
  let total = 0;
  for (const child of children) {
    if (!child) continue;
    if (!sizes.has(child)) {
      const props = Object.entries(child.props).filter(([, { required }]) => inferred || required);
      sizes.set(child, sizeOf(props) + (exposes ? sizeOf(Object.entries(child.outs)) : 0));
    }
    total += sizes.get(child) ?? 0;
  }
  return total;
}

function storedEntry({ draft, child, props, depends, condition, target }: WiredEntry): PackageEntry {
  const texts = (wires: Map<string, Wire>): Record<string, string> =>
    Object.fromEntries([...wires].map(([key, { text }]) => [key, text]));
  return defined({
    id: draft.id,
    name: draft.name.text,
    version: child?.version ?? draft.version?.text ?? '',
    description: draft.description,
    props: texts(props),
    depends: [...new Set(depends.flatMap(({ path }) => path.slice(0, 1)))],
    condition: condition?.text,
    target: target.size > 0 ? texts(target) : undefined,
    inline: draft.artifact && child,
  });
}
