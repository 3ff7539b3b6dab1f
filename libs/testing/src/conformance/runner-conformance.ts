/// <reference types="jest" />
import { randomBytes } from 'node:crypto';
import { runs, type RunView } from '@brickyard/contracts';
import { SEALED_TEXT } from '@brickyard/values';
import type { PackageFiles, RunnerStack } from './runner-stack';

/**
 * One artifact of the runner's type. It takes three strings: `text`, a sensitive `secret` that defaults to "",
 * and `mode`, which defaults to `ok`. It deploys something that holds `text`, and has the outputs `text` and
 * `secret`. It should print its secret, too, if its tool can.
 */
export interface RunnerFixture {
  manifest: object;
  files: PackageFiles;
  /** What the step's error says when `mode` is `fail`. The apply must fail, not the plan. */
  failure: string | RegExp;
  /** What the log shows once an apply with the `mode` `hang` is under way. It then waits for minutes. */
  hanging: string;
  /** Whether that apply still runs, where the target can tell. */
  isRunning?(): boolean;
  /** The `text` that is deployed for an environment, asked of the target itself. Undefined if there is none. */
  deployed(environment: string): Promise<string | undefined> | string | undefined;
  /** Whether its plans list resources. */
  plansResources: boolean;
}

/** What every runner must do, through the real services. `stack` must be running when the tests begin. */
export function describeRunnerConformance(
  title: string,
  stack: RunnerStack,
  fixture: () => RunnerFixture,
): void {
  describe(`conformance of ${title}`, () => {
    const name = `conformance-${randomBytes(3).toString('hex')}`;
    const counts = (run: RunView): number =>
      Object.values(run.steps[0]?.changes ?? {}).reduce((sum, count) => sum + count, 0);

    test('create: the plan changes nothing, and approval applies it', async () => {
      await stack.publish({ [name]: fixture() });
      const plan = await stack.install(name, name, { text: 'first' }, { autoApprove: false });
      expect(plan).toMatchObject({ status: 'awaiting_approval', steps: [{ action: 'create' }] });
      expect(counts(plan) > 0).toBe(fixture().plansResources);
      expect(await fixture().deployed(name)).toBeUndefined();

      const run = await stack.settled(await stack.client.call(runs.approve, { id: plan.id }));
      expect(run).toMatchObject({ status: 'completed', error: null, outputs: { text: 'first' } });
      expect(await fixture().deployed(name)).toBe('first');
    });

    test('no change: nothing is applied, and the outputs stay', async () => {
      expect(await stack.install(name, name, { text: 'first' })).toMatchObject({
        status: 'no_change',
        steps: [{ action: 'none', startedAt: null, outputs: { text: 'first' } }],
      });
    });

    test('update', async () => {
      const run = await stack.install(name, name, { text: 'second' });
      expect(run).toMatchObject({
        status: 'completed',
        outputs: { text: 'second' },
        steps: [{ action: 'update' }],
      });
      expect(counts(run) > 0).toBe(fixture().plansResources);
      expect(await fixture().deployed(name)).toBe('second');
    });

    test('failure: the error gives the cause, and the workspace is wiped', async () => {
      const run = await stack.install(name, name, { mode: 'fail' });
      expect(run).toMatchObject({
        status: 'failed',
        steps: [{ status: 'failed', startedAt: expect.any(String) }],
      });
      expect(run.steps[0]?.error).toMatch(fixture().failure);
      expect(stack.leftovers()).toEqual([]);
    });

    test('cancel: the log is live, the tool stops, and the workspace is wiped', async () => {
      const run = await stack.begin(name, name, { mode: 'hang' });
      await stack.logShows(run, fixture().hanging);
      expect(fixture().isRunning?.()).not.toBe(false);
      await stack.client.call(runs.cancel, { id: run.id });
      expect(await stack.settled(run)).toMatchObject({ status: 'canceled', steps: [{ status: 'canceled' }] });
      expect(fixture().isRunning?.()).not.toBe(true);
      expect(stack.leftovers()).toEqual([]);
    });

    test('secrets: they reach the tool intact and show nowhere, not even once they are replaced', async () => {
      const canaries = [1, 2].map(() => `canary${randomBytes(9).toString('hex')}`);
      const forms = canaries.flatMap((canary) => [canary, btoa(canary)]);
      for (const canary of canaries) {
        const secret = `${canary}\n"quoted" \\ $HOME \${x} & ü`;
        await stack.setSecret(name.replace('-', '_'), secret);
        const run = await stack.install(name, name, {
          mode: 'ok',
          secret: `secrets.${name.replace('-', '_')}`,
        });
        expect(run).toMatchObject({ status: 'completed', outputs: { text: 'second', secret: SEALED_TEXT } });
        expect(await stack.reveal(name)).toMatchObject({ secret });
        const shown = JSON.stringify(run) + (await stack.log(run));
        expect(forms.filter((form) => shown.includes(form))).toEqual([]);
      }
      expect(stack.filesHolding(forms)).toEqual([]);
    });

    test('destroy', async () => {
      expect(await stack.uninstall(name)).toMatchObject({
        status: 'completed',
        steps: [{ action: 'destroy' }],
      });
      expect(await fixture().deployed(name)).toBeUndefined();
      expect(stack.leftovers()).toEqual([]);
    });

    test('destroy again: it is harmless, also for a step that never finished applying', async () => {
      expect(['completed', 'no_change']).toContain((await stack.uninstall(name)).status);
      expect((await stack.install(name, name, { text: 'third', mode: 'fail' })).status).toBe('failed');
      expect(await stack.uninstall(name)).toMatchObject({ status: 'completed', error: null });
      expect(await fixture().deployed(name)).toBeUndefined();
    });
  });
}
