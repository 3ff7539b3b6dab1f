import type { Caller } from '@brickyard/contracts';
import { Database } from '@brickyard/database';
import { requestFor } from '@brickyard/graph';
import { Log, Pump } from '@brickyard/service-kit';
import { Injectable, type OnModuleDestroy, type OnModuleInit } from '@nestjs/common';
import { IsNull, LessThanOrEqual, Not } from 'typeorm';
import { CollectionsRepository } from '../collections/collections.repository';
import { nextFiring } from '../environments/drift-schedule';
import { EnvironmentRow } from '../environments/environment.entity';
import { Admission, type Application } from '../runs/admission';
import { lastingCause } from '../runs/lasting-cause';
import { detailsOf, unfinishedRuns, updateDetails } from '../runs/run-queries';

const SWEEP_MS = 1000;

const SCHEDULE: Caller = {
  keyId: '00000000-0000-0000-0000-000000000000',
  name: '(drift schedule)',
  role: 'write',
  collections: null,
};

/** Starts scheduled drift checks and corrections. Idempotency keys make each start once, however many planners run. */
@Injectable()
export class DriftWatch implements OnModuleInit, OnModuleDestroy {
  private readonly pump: Pump;

  constructor(
    private readonly database: Database,
    private readonly collections: CollectionsRepository,
    private readonly admission: Admission,
    private readonly log: Log,
  ) {
    this.pump = new Pump('watching for drift', log, async () => {
      const due = [{ driftDue: LessThanOrEqual(new Date()) }, { correctAfter: Not(IsNull()) }];
      for (const environment of await database.manager.findBy(EnvironmentRow, due)) {
        await this.correct(environment);
        await this.check(environment);
      }
    });
  }

  onModuleInit(): void {
    this.pump.start(SWEEP_MS);
  }

  onModuleDestroy(): Promise<void> {
    return this.pump.stop();
  }

  private async check({ id, slug, driftDue, driftSchedule }: EnvironmentRow): Promise<void> {
    const { manager } = this.database;
    if (driftDue === null || driftSchedule === null || driftDue > new Date()) return;
    if ((await unfinishedRuns(manager, id)).every(({ kind }) => kind !== 'drift')) {
      const idempotencyKey = `check ${id} ${driftDue.toISOString()}`;
      await this.start({ request: requestFor('drift'), environment: slug, caller: SCHEDULE, idempotencyKey });
    }
    await manager.update(EnvironmentRow, { id, driftDue }, { driftDue: nextFiring(driftSchedule) });
  }

  private async correct(environment: EnvironmentRow): Promise<void> {
    const { id, slug, version, deployment, correctAfter } = environment;
    if (correctAfter === null) return;
    const { requireApproval } = await this.collections.byId(environment.collectionId);
    const fields = { package: environment.package, version, autoApprove: !requireApproval, correction: true };
    // It may read the other environments that the deployer could, and no more.
    const caller = {
      ...SCHEDULE,
      name: '(drift correction)',
      collections: deployment ? deployment.caller.collections : [],
    };
    const idempotencyKey = `correct ${correctAfter}`;
    const request = requestFor('install', fields);
    const refused = await this.start({ request, environment: slug, caller, idempotencyKey });
    await this.database.transaction(async (tx) => {
      const { affected } = await tx.update(EnvironmentRow, { id, correctAfter }, { correctAfter: null });
      if (!affected || refused === undefined) return;
      const { report } = await detailsOf(tx, correctAfter, 'report');
      const notes = [...report.notes, `The drift was not corrected. ${refused}`];
      await updateDetails(tx, correctAfter, { report: { ...report, notes } });
    });
  }

  /** Returns why the run was refused, if it was. */
  private async start(application: Application): Promise<string | undefined> {
    try {
      await this.admission.admit(application);
      return undefined;
    } catch (error) {
      const { environment, caller } = application;
      const reason = lastingCause(error, this.log);
      this.log.warn('a run was left out', { environment, by: caller.name, reason });
      return reason;
    }
  }
}
