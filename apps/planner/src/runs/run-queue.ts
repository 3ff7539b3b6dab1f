import { Database } from '@brickyard/database';
import { Log, Pump } from '@brickyard/service-kit';
import { Injectable, type OnModuleDestroy, type OnModuleInit } from '@nestjs/common';
import { CollectionsRepository } from '../collections/collections.repository';
import { EnvironmentsRepository } from '../environments/environments.repository';
import { RunRow } from './run.entity';
import { lastingCause } from './lasting-cause';
import { Preparer } from './preparer';
import { Progress } from './progress';
import { beginPlanning, mayStart, summaryOf } from './queueing';
import { detailsOf, unfinishedRuns, updateDetails } from './run-queries';
import { RunStore } from './run-store';

const SWEEP_MS = 2000;

/** Starts each queued run once its environment is free. */
@Injectable()
export class RunQueue implements OnModuleInit, OnModuleDestroy {
  private readonly pump: Pump;

  constructor(
    private readonly database: Database,
    private readonly collections: CollectionsRepository,
    private readonly environments: EnvironmentsRepository,
    private readonly preparer: Preparer,
    private readonly store: RunStore,
    private readonly progress: Progress,
    private readonly log: Log,
  ) {
    this.pump = new Pump('starting queued runs', log, () => this.startAll());
    store.onRoom(() => this.pump.wake());
  }

  onModuleInit(): void {
    this.pump.start(SWEEP_MS);
  }

  onModuleDestroy(): Promise<void> {
    return this.pump.stop();
  }

  private async startAll(): Promise<void> {
    const { manager } = this.database;
    const queued = await manager.find(RunRow, { where: { status: 'queued' }, order: { number: 'ASC' } });
    for (const environmentId of new Set(queued.map((run) => run.environmentId))) {
      const unfinished = await unfinishedRuns(manager, environmentId);
      const ready = unfinished.filter((run) => run.status === 'queued' && mayStart(run, unfinished));
      // Plans go first, since a change that begins to apply would keep them waiting.
      for (const run of ready.sort((a, b) => Number(b.planOnly) - Number(a.planOnly))) {
        await this.start(run).catch((error: unknown) =>
          this.log.warn('a queued run could not start, and is tried again', { runId: run.id, error }),
        );
      }
    }
  }

  private async start({ id: runId, environmentId, collectionId }: RunRow): Promise<void> {
    const { request, caller } = await detailsOf(this.database.manager, runId, 'request', 'caller');
    const environment = await this.environments.byId(environmentId);
    const collection = await this.collections.byId(collectionId);
    const outcome = await this.preparer
      .prepare(request, { runId, caller, collection, environment })
      .catch((error: unknown) => lastingCause(error, this.log.with({ runId })));
    await this.environments.exclusively(environmentId, (tx) =>
      this.store.change(tx, runId, async (run) => {
        if (run.row.status !== 'queued' || !mayStart(run.row, await unfinishedRuns(tx, environmentId)))
          return;
        const current = await this.environments.byId(environmentId, tx);
        if (current.revision !== environment.revision) return this.pump.wake();
        if (typeof outcome === 'string') return run.moveTo('failed', outcome);
        await updateDetails(tx, runId, summaryOf(outcome));
        beginPlanning(run, outcome, current);
        await this.progress.settle(run);
      }),
    );
  }
}
