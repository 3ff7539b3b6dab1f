import { Bus } from '@brickyard/bus';
import { Database } from '@brickyard/database';
import { CONFIG, Log, Pump } from '@brickyard/service-kit';
import { Inject, Injectable, type OnModuleDestroy, type OnModuleInit } from '@nestjs/common';
import { LessThan } from 'typeorm';
import { EnvironmentsRepository } from '../environments/environments.repository';
import { JobRow } from '../jobs/job.entity';
import { Results } from '../jobs/results';
import { RunRow } from '../runs/run.entity';
import { Progress } from '../runs/progress';
import { RunStore } from '../runs/run-store';
import type { PlannerConfig } from '../settings';

const SWEEP_MS = 1000;
/** After an outage of its own, the planner gives runners this long to be heard before it blames them. */
const MOST_GRACE_MS = 10_000;

/** Ends leases that were not renewed, and plans that nobody has approved. */
@Injectable()
export class Deadlines implements OnModuleInit, OnModuleDestroy {
  private readonly pump: Pump;
  private reachableSince: number | undefined;

  constructor(
    private readonly database: Database,
    private readonly bus: Bus,
    private readonly environments: EnvironmentsRepository,
    private readonly store: RunStore,
    private readonly progress: Progress,
    private readonly results: Results,
    @Inject(CONFIG) private readonly config: PlannerConfig,
    private readonly log: Log,
  ) {
    this.pump = new Pump('checking deadlines', log, async () => {
      await this.expireLeases();
      await this.expireApprovals();
      store.forgetIdle();
    });
  }

  onModuleInit(): void {
    this.pump.start(SWEEP_MS);
  }

  onModuleDestroy(): Promise<void> {
    return this.pump.stop();
  }

  private async expireLeases(): Promise<void> {
    const since = this.reachableSince ?? Date.now();
    this.reachableSince = undefined;
    const overdue = await this.database.manager
      .createQueryBuilder(JobRow, 'job')
      .where(`job.status = 'leased' AND job.expires_at < now()`)
      .getMany();
    if (!this.bus.connected) return;
    this.reachableSince = since;
    if (Date.now() - since < Math.min(MOST_GRACE_MS, this.config.BRICKS_LEASE_SECONDS * 1000)) return;
    for (const job of overdue) await this.results.expire(job).catch(this.warnOf(job.runId));
  }

  private async expireApprovals(): Promise<void> {
    const deadline = new Date(Date.now() - this.config.BRICKS_APPROVAL_SECONDS * 1000);
    const overdue = await this.database.manager.findBy(RunRow, {
      status: 'awaiting_approval',
      statusAt: LessThan(deadline),
    });
    for (const { id, environmentId, sequence } of overdue) {
      await this.environments
        .exclusively(environmentId, (tx) =>
          this.store.change(tx, id, async (run) => {
            if (run.row.sequence === sequence)
              await this.progress.cancel(run, 'Nobody approved the plan in time.');
          }),
        )
        .catch(this.warnOf(id));
    }
  }

  /** One run's trouble must not hold up the others. */
  private warnOf(runId: string): (error: unknown) => void {
    return (error) => this.log.warn('a deadline could not be enforced, and is tried again', { runId, error });
  }
}
