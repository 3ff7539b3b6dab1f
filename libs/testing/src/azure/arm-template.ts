import { type Json, type JsonObject, mapLeaves, sameValue } from '@brickyard/values';

export interface ArmResource extends JsonObject {
  type: string;
  name: string;
  properties: JsonObject;
}

export interface DeploymentRequest {
  mode: string;
  parameters: Record<string, { value: Json }>;
  template: {
    parameters?: Record<string, { defaultValue?: Json }>;
    resources: ArmResource[];
    outputs?: Record<string, { type: string; value: Json }>;
  };
}

interface Evaluated {
  resources: Map<string, ArmResource>;
  outputs: JsonObject;
}

/** It knows one expression: `[parameters('name')]`. A secure output loses its value, as in Azure. */
export function evaluateTemplate(group: string, { template, parameters }: DeploymentRequest): Evaluated {
  const resolve = (value: Json): Json =>
    mapLeaves(value, (leaf) => {
      const name = /^\[parameters\('(\w+)'\)\]$/.exec(String(leaf))?.[1];
      return name ? (parameters[name]?.value ?? template.parameters?.[name]?.defaultValue ?? null) : leaf;
    }) as Json;
  const resources = (resolve(template.resources) as ArmResource[]).map(
    (one) => [`${group}/providers/${one.type}/${one.name}`, one] as const,
  );
  const outputs = Object.entries(template.outputs ?? {}).map(([name, { type, value }]) => [
    name.replace(/^./, (first) => first.toLowerCase()),
    type.startsWith('secure') ? { type } : { type, value: resolve(value) },
  ]);
  return { resources: new Map(resources), outputs: Object.fromEntries(outputs) };
}

export function whatIfChanges(
  present: Map<string, ArmResource>,
  wanted: Map<string, ArmResource>,
  mode: string,
): object[] {
  return [...new Set([...wanted.keys(), ...present.keys()])].map((resourceId) => {
    const [before, after] = [present.get(resourceId), wanted.get(resourceId)];
    if (!after) return { resourceId, before, changeType: mode === 'Complete' ? 'Delete' : 'Ignore' };
    if (!before) return { resourceId, after, changeType: 'Create' };
    const delta = Object.entries(after.properties)
      .filter(([key, value]) => !sameValue(value, before.properties[key]))
      .map(([key, value]) => ({
        path: `properties.${key}`,
        propertyChangeType: 'Modify',
        before: before.properties[key],
        after: value,
      }));
    const noise = { path: 'sku.tier', propertyChangeType: 'NoEffect', after: 'Standard' };
    return { resourceId, before, after, changeType: 'Modify', delta: [...delta, noise] };
  });
}
