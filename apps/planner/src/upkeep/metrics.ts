import { type JobResult, RUN_STATUSES, isFinalRun, RUNNER_TYPES } from '@brickyard/contracts';
import { Database } from '@brickyard/database';
import { Health } from '@brickyard/service-kit';
import { Injectable } from '@nestjs/common';
import { Counter, Gauge, Histogram } from 'prom-client';
import { EventLog } from '../events/event-log';
import type { JobFacts, JobRow } from '../jobs/job.entity';
import { RunnersRepository } from '../runners/runners.repository';
import type { RunRow } from '../runs/run.entity';

const SECONDS = [0.01, 0.05, 0.25, 1, 5, 15, 60, 300, 900, 3600];

type Readings = [labels: Record<string, string>, value: number][];

const secondsSince = (time: Date | null): number => Math.max(0, Date.now() - (time?.getTime() ?? 0)) / 1000;

/** Counters and histograms are this replica's own. Gauges come from the database, so every replica has the same. */
@Injectable()
export class Metrics {
  private readonly ended: Counter;
  private readonly expired: Counter;
  private readonly stepTime: Histogram;
  private readonly waitTime: Histogram;

  constructor(
    private readonly health: Health,
    database: Database,
    runners: RunnersRepository,
    events: EventLog,
  ) {
    const registers = [health.metrics];
    const counter = (name: string, help: string, labelNames: string[]): Counter =>
      new Counter({ name, help, labelNames, registers });
    const histogram = (name: string, help: string, labelNames: string[]): Histogram =>
      new Histogram({ name, help, labelNames, buckets: SECONDS, registers });
    this.ended = counter('bricks_runs_finished_total', 'Runs that have ended.', ['status']);
    this.expired = counter('bricks_leases_expired_total', 'Jobs whose runner fell silent.', ['type']);
    this.stepTime = histogram('bricks_step_duration_seconds', "From a job's claim to its result.", [
      'type',
      'action',
      'outcome',
    ]);
    this.waitTime = histogram('bricks_queue_wait_seconds', "From a job's dispatch to its claim.", ['type']);
    // A series that appears with its first count would hide that count from `increase`.
    for (const status of RUN_STATUSES.filter(isFinalRun)) this.ended.inc({ status }, 0);
    for (const type of RUNNER_TYPES) this.expired.inc({ type }, 0);

    this.gauge('bricks_runs', 'Runs that have not ended.', ['status'], async () => {
      const rows = await database.manager.query<{ status: string; count: number }[]>(
        'SELECT status, count(*)::int FROM runs WHERE finished_at IS NULL GROUP BY status',
      );
      const open = RUN_STATUSES.filter((status) => !isFinalRun(status));
      return open.map((status) => [{ status }, rows.find((row) => row.status === status)?.count ?? 0]);
    });
    const ofQueues = (key: 'waiting' | 'running' | 'waitSeconds') => async (): Promise<Readings> =>
      (await runners.queues()).map((queue) => [{ type: queue.type }, queue[key]]);
    this.gauge('bricks_queue_depth', 'Jobs that wait for a runner.', ['type'], ofQueues('waiting'));
    this.gauge('bricks_jobs_running', 'Jobs that a runner holds.', ['type'], ofQueues('running'));
    this.gauge(
      'bricks_queue_oldest_seconds',
      'How long the oldest job has waited.',
      ['type'],
      ofQueues('waitSeconds'),
    );
    this.gauge('bricks_runners_live', 'Runners that have reported lately.', ['type'], async () => {
      const live = await runners.live();
      return RUNNER_TYPES.map((type) => [{ type }, live.filter((runner) => runner.type === type).length]);
    });
    this.gauge(
      'bricks_outbox_lag_seconds',
      'How long the oldest event has waited to be logged.',
      [],
      async () => [[{}, await events.outbox.lagSeconds()]],
    );
  }

  runEnded({ status }: RunRow): void {
    this.ended.inc({ status });
  }

  jobClaimed({ type, createdAt }: JobFacts): void {
    this.waitTime.observe({ type }, secondsSince(createdAt));
  }

  jobEnded(
    { type, action, claimedAt }: JobFacts & Pick<JobRow, 'claimedAt'>,
    outcome: JobResult['outcome'],
  ): void {
    this.stepTime.observe({ type, action, outcome }, secondsSince(claimedAt));
  }

  leaseExpired({ type }: JobRow): void {
    this.expired.inc({ type });
  }

  /** While the database is away a gauge has no readings, and the other metrics are still served. */
  private gauge(name: string, help: string, labelNames: string[], read: () => Promise<Readings>): void {
    const collect = async (): Promise<void> => {
      const readings = await read().catch((): Readings => []);
      gauge.reset();
      for (const [labels, value] of readings) gauge.set(labels, value);
    };
    const gauge: Gauge = new Gauge({ name, help, labelNames, collect, registers: [this.health.metrics] });
  }
}
