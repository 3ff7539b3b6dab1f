import { createRequire } from 'node:module';
import type { Stack as Description } from '@aws-sdk/client-cloudformation';
import type { ResourceChange, ToolReport } from '@brickyard/contracts';
import {
  type Applied,
  digestOf,
  hideTexts,
  loadPlan,
  type Outputs,
  type Plan,
  type Runner,
  type RunnerJob,
  savePlan,
  sealedValues,
  shortTexts,
  stalePlan,
  Whereabouts,
} from '@brickyard/runner-kit';
import { UNKNOWN } from '@brickyard/values';
import { Session } from './aws/session';
import type { CloudFormationConfig } from './settings';
import { type ChangeSet, withChangeSet } from './stack/change-set';
import { describePlace, isSamePlace, place } from './stack/place';
import { hasDrifted, resourceChanges } from './stack/resource-changes';
import { recordedStack, type Situation, situationOf } from './stack/situation';
import { isBeyondUpdate, isNew, type Stack } from './stack/stack';
import type { Template } from './template/template';

const SDK = '@aws-sdk/client-cloudformation';

interface SavedPlan {
  /** Of the stacks that the plan was made against. */
  basis: string;
  /** Of its change set, if it had one. */
  changes?: string;
}

/**
 * A plan may wait for days or be rejected, and no job follows a rejection. So a plan deletes its change set, and
 * the apply makes it again and executes it only if it is the same.
 */
export class CloudFormationRunner implements Runner {
  constructor(private readonly config: CloudFormationConfig) {}

  async tools(): Promise<ToolReport[]> {
    const { version } = createRequire(import.meta.url)(`${SDK}/package.json`) as { version: string };
    return [{ name: 'aws-sdk', version }];
  }

  plan(job: RunnerJob): Promise<Plan> {
    return Session.use(job, async (session) => {
      const situation = await situationOf(session, this.config);
      const { whereabouts, stack, found, obstacles, template, digest, basis } = situation;
      const recorded =
        whereabouts.place && isSamePlace(whereabouts.place, stack.place) ? whereabouts.place : undefined;
      if (!recorded && !isNew(found))
        job.warn(
          `The stack ${describePlace(stack.place)} exists already. This step takes it over, and destroying the step deletes it.`,
        );
      const leaving = (await Promise.all(obstacles.map((one) => removalOf(one.stack, one.reason)))).flat();
      const unknown = Object.fromEntries(template.outputs.map((name) => [name, UNKNOWN]));
      // CloudFormation makes no change set for such a stack, or refuses one whose names the old stack still holds.
      if (obstacles.length > 0 && (isNew(found) || isBeyondUpdate(found))) {
        const coming = template.resources.map((one): ResourceChange => ({
          ...one,
          action: 'create',
          attributes: [],
        }));
        return {
          changed: true,
          resources: [...leaving, ...coming],
          outputs: unknown,
          saved: savePlan<SavedPlan>({ basis }),
        };
      }
      const changeSet = await this.withChangeSet(situation, isNew(found), async (made) => made);
      // One without resources may still change outputs or parameters.
      const isIdle = changeSet.isEmpty || (changeSet.changes.length === 0 && recorded?.digest === digest);
      const changed = !isIdle || !recorded || recorded.roleArn !== stack.place.roleArn;
      const resources = hideTexts(resourceChanges(changeSet.changes), shortTexts(sealedValues(job)));
      return {
        ...(changeSet.isEmpty || !changed ? outputsOf(found, template) : { outputs: unknown }),
        changed,
        resources: [...leaving, ...resources],
        saved: savePlan<SavedPlan>({ basis, changes: digestOfChanges(changeSet) }),
      };
    });
  }

  apply(job: RunnerJob): Promise<Applied> {
    return Session.use(job, async (session) => {
      const saved = await loadPlan<SavedPlan>(job);
      const situation = await situationOf(session, this.config);
      const { whereabouts, stack, found, obstacles, template, digest } = situation;
      if (situation.basis !== saved.basis) throw stalePlan('the stack has changed since it was made');
      const makeRoom = async (): Promise<void> => {
        for (const obstacle of obstacles) await obstacle.stack.delete();
        await whereabouts.record(stack.place);
      };
      if (saved.changes === undefined) await makeRoom();
      const applied = await this.withChangeSet(
        situation,
        isNew(found) || isBeyondUpdate(found),
        async (changeSet) => {
          if (saved.changes !== undefined) {
            if (digestOfChanges(changeSet) !== saved.changes)
              throw stalePlan('CloudFormation would now make other changes');
            await makeRoom();
          }
          return changeSet.isEmpty ? found : stack.execute(changeSet.id, changeSet.stackId);
        },
      );
      await whereabouts.record({ ...stack.place, digest });
      return { ...outputsOf(applied, template), resources: await stack.resources() };
    });
  }

  planDestroy(job: RunnerJob): Promise<Plan> {
    return Session.use(job, async (session) => {
      const recorded = (await Whereabouts.of(job, place)).place;
      const resources = recorded ? await removalOf(await recordedStack(session, recorded)) : [];
      return { changed: resources.length > 0, resources, outputs: {} };
    });
  }

  destroy(job: RunnerJob): Promise<void> {
    return Session.use(job, async (session) => {
      const whereabouts = await Whereabouts.of(job, place);
      if (!whereabouts.place) return;
      await (await recordedStack(session, whereabouts.place)).delete();
      await whereabouts.record(undefined);
    });
  }

  private async withChangeSet<T>(
    { stack, submission, whereabouts, digest }: Situation,
    creates: boolean,
    use: (changeSet: ChangeSet) => Promise<T>,
  ): Promise<T> {
    const revertsDrift = this.config.BRICKS_CLOUDFORMATION_DRIFT === 'revert';
    const abandonedAfterMs = this.config.BRICKS_JOB_TIMEOUT_SECONDS * 1000;
    const options = { creates, revertsDrift, abandonedAfterMs };
    if (creates || !revertsDrift || whereabouts.place?.digest !== digest)
      return withChangeSet(stack, submission, options, use);
    // A drift-aware change set misreads some references, and then lists changes to a stack that nothing has touched.
    // So where it finds no drift to explain them, an ordinary one decides.
    const used = await withChangeSet(stack, submission, options, async (changeSet) =>
      changeSet.changes.length === 0 || changeSet.changes.some(hasDrifted)
        ? { result: await use(changeSet) }
        : undefined,
    );
    return used ? used.result : withChangeSet(stack, submission, { ...options, revertsDrift: false }, use);
  }
}

async function removalOf(stack: Stack, reason?: string): Promise<ResourceChange[]> {
  if (isNew(await stack.atRest())) return [];
  const itself = { address: describePlace(stack.place), type: 'AWS::CloudFormation::Stack' };
  return [itself, ...(await stack.resources())].map((one) => ({
    ...one,
    action: 'delete',
    reason,
    attributes: [],
  }));
}

function digestOfChanges({ changes, resolved }: ChangeSet): string {
  return digestOf([resourceChanges(changes), resolved]);
}

/** An output whose condition is false is nil. */
function outputsOf(stack: Description | undefined, template: Template): Outputs {
  const given = (stack?.Outputs ?? []).map(({ OutputKey = '', OutputValue = '' }) => [
    OutputKey,
    OutputValue,
  ]);
  return { outputs: Object.fromEntries([...template.outputs.map((name) => [name, null]), ...given]) };
}
