import type { ResourceChange as Change } from '@aws-sdk/client-cloudformation';
import { type AttributeChange, type ResourceChange } from '@brickyard/contracts';
import { UNKNOWN_TEXT } from '@brickyard/values';

const PENDING_VALUE = '{{changeSet:KNOWN_AFTER_APPLY}}';

/** A change set's changes as a plan shows them, in an order that does not depend on CloudFormation's. */
export function resourceChanges(changes: Change[]): ResourceChange[] {
  return changes
    .map((change) => ({
      address: change.LogicalResourceId ?? '',
      type: change.ResourceType ?? '',
      action: actionOf(change),
      reason: reasonOf(change),
      attributes: attributesOf(change),
    }))
    .sort((a, b) => a.address.localeCompare(b.address));
}

export function hasDrifted({ ResourceDriftStatus }: Change): boolean {
  return ResourceDriftStatus === 'MODIFIED' || ResourceDriftStatus === 'DELETED';
}

/** A replacement that CloudFormation cannot rule out counts as one, so that it needs approval. */
function actionOf({ Action, Replacement }: Change): ResourceChange['action'] {
  if (Action === 'Add') return 'create';
  if (Action === 'Remove') return 'delete';
  return Replacement === 'True' || Replacement === 'Conditional' ? 'replace' : 'update';
}

function reasonOf({ Action, Replacement, PolicyAction, ResourceDriftStatus }: Change): string | undefined {
  const reasons = [
    ResourceDriftStatus === 'MODIFIED' && 'it was changed outside CloudFormation',
    ResourceDriftStatus === 'DELETED' && 'it was deleted outside CloudFormation',
    Action === 'SyncWithActual' && "only the stack's record of it changes",
    Action === 'Dynamic' && 'CloudFormation decides what to do during the apply',
    Replacement === 'Conditional' &&
      'it may be replaced, depending on values that are known only during the apply',
    PolicyAction?.endsWith('Retain') && 'its policy keeps the old resource in AWS',
  ];
  return reasons.filter(Boolean).join('; ') || undefined;
}

/** A property has one detail for each cause of its change. */
function attributesOf({ Details = [] }: Change): AttributeChange[] {
  const byPath = new Map<string, AttributeChange>();
  for (const { Target: target = {} } of Details) {
    const path =
      target.Path?.slice(1).replaceAll('/', '.') ?? [target.Attribute, target.Name].filter(Boolean).join('.');
    const known = byPath.get(path);
    const forces = known?.forcesReplacement || (target.RequiresRecreation ?? 'Never') !== 'Never';
    byPath.set(path, {
      path,
      before: known?.before ?? target.BeforeValue,
      after: known?.after ?? (target.AfterValue === PENDING_VALUE ? UNKNOWN_TEXT : target.AfterValue),
      ...(forces && { forcesReplacement: true }),
    });
  }
  return [...byPath.values()].sort((a, b) => a.path.localeCompare(b.path));
}
