import { randomUUID } from 'node:crypto';
import { type Caller, canSee, Refusal } from '@brickyard/contracts';
import { Database, isUniqueViolation } from '@brickyard/database';
import { hasSameValues, outlineOf, type Prepared, type RunRequest } from '@brickyard/graph';
import { Injectable } from '@nestjs/common';
import pLimit from 'p-limit';
import type { EntityManager } from 'typeorm';
import { CollectionsRepository } from '../collections/collections.repository';
import { type EnvironmentRow, newEnvironment } from '../environments/environment.entity';
import { EnvironmentsRepository } from '../environments/environments.repository';
import { RunDetailRow, RunRow } from './run.entity';
import { type Occasion, Preparer } from './preparer';
import { Progress } from './progress';
import { beginPlanning, mayStart, summaryOf } from './queueing';
import { detailsOf, unfinishedRuns } from './run-queries';
import { RunStore } from './run-store';

const ATTEMPTS = 3;
/** A burst of requests waits here, and not in front of the runs that are under way. */
const AT_ONCE = 4;

export interface Application {
  request: RunRequest;
  environment: string;
  /** Defaults to the environment's, or `default` for a new one. */
  collection?: string;
  caller: Caller;
  retryOf?: string;
  idempotencyKey?: string;
  traceparent?: string;
}

/** Accepts a run, or refuses it and stores nothing. */
@Injectable()
export class Admission {
  private readonly counter = pLimit(AT_ONCE);

  constructor(
    private readonly database: Database,
    private readonly collections: CollectionsRepository,
    private readonly environments: EnvironmentsRepository,
    private readonly preparer: Preparer,
    private readonly store: RunStore,
    private readonly progress: Progress,
  ) {}

  /** Returns the run's id. */
  admit(application: Application): Promise<string> {
    return this.counter(() => this.admitNow(application));
  }

  private async admitNow(application: Application): Promise<string> {
    for (let attempt = 1; ; attempt++) {
      try {
        return (await this.repeated(application)) ?? (await this.accept(application));
      } catch (error) {
        // Another request has taken the slug or the idempotency key meanwhile.
        if (!isUniqueViolation(error) || attempt === ATTEMPTS) throw error;
      }
    }
  }

  private async repeated(application: Application): Promise<string | undefined> {
    const { idempotencyKey, caller, request } = application;
    const { manager } = this.database;
    if (idempotencyKey === undefined) return undefined;
    const run = await manager.findOneBy(RunRow, { requesterKey: caller.keyId, idempotencyKey });
    if (!run) return undefined;
    const earlier = await detailsOf(manager, run.id, 'outline', 'request');
    if (earlier.outline === outlineFor(application) && hasSameValues(earlier.request, request)) return run.id;
    throw new Refusal(
      'invalid',
      'idempotency_key_reused',
      `That Idempotency-Key has already started the run ${run.id}, with another request.`,
    );
  }

  private async accept(application: Application): Promise<string> {
    const { request, caller } = application;
    const { holder, ...place } = await this.place(application);
    const occasion = { ...place, runId: randomUUID(), caller };
    const { collection, environment, runId } = occasion;
    if (request.autoApprove && !request.planOnly && collection.requireApproval) {
      throw new Refusal(
        'forbidden',
        'approval_required',
        `The collection '${collection.slug}' requires that an admin other than the requester approves each run. Leave out --auto-approve.`,
      );
    }
    const prepared = await this.preparer.prepare(request, occasion);
    await this.environments.exclusively(environment.id, async (tx) => {
      await this.collections.hold(tx, collection);
      const current = await this.occupy(tx, environment, holder, prepared.request);
      const earlier = await unfinishedRuns(tx, environment.id);
      if (request.correction && earlier.some(({ planOnly }) => !planOnly))
        throw new Refusal('conflict', 'busy', `Another run is about to change ${environment.slug}.`);
      await this.insert(tx, application, { ...occasion, environment: current }, prepared);
      const ahead: RunRow[] = [];
      for (const other of earlier) {
        if (request.planOnly || other.status !== 'awaiting_approval' || other.approvedBy.length > 0)
          ahead.push(other);
        else await this.store.change(tx, other.id, (run) => this.progress.supersede(run, runId));
      }
      await this.store.change(tx, runId, async (run) => {
        run.announce();
        // Otherwise the queue prepares it again, from what the runs ahead of it leave.
        if (!mayStart(run.row, ahead) || current.revision !== environment.revision) return;
        beginPlanning(run, prepared, current);
        await this.progress.settle(run);
      });
    });
    return runId;
  }

  private async place(
    application: Application,
  ): Promise<Pick<Occasion, 'collection' | 'environment'> & { holder: EnvironmentRow | null }> {
    const { request, environment: slug, caller } = application;
    const holder =
      request.kind === 'install'
        ? await this.environments.holderOf(slug)
        : await this.environments.require(slug, caller);
    if (request.kind === 'drift' && holder?.status !== 'installed' && holder?.status !== 'partial')
      throw new Refusal(
        'conflict',
        'not_installed',
        `Nothing is installed in ${slug}, so nothing can drift.`,
      );
    const collection =
      application.collection === undefined && holder && canSee(caller, holder.collectionId)
        ? await this.collections.byId(holder.collectionId)
        : await this.collections.require(application.collection ?? 'default', caller);
    if (holder?.collectionId === collection.id) return { holder, collection, environment: holder };
    if (holder?.status === 'installed' || holder?.status === 'partial') throw slugTaken(slug);
    return { holder, collection, environment: newEnvironment(slug, collection.id) };
  }

  /** Stores a new environment, or reads an existing one again now that it is locked. */
  private async occupy(
    tx: EntityManager,
    wanted: EnvironmentRow,
    holder: EnvironmentRow | null,
    { planOnly, package: name, version }: RunRequest,
  ): Promise<EnvironmentRow> {
    if (holder !== wanted) {
      if (holder && !(await this.environments.retire(tx, holder.id))) throw slugTaken(wanted.slug);
      await this.environments.insert(tx, wanted);
    }
    const current = holder === wanted ? await this.environments.byId(wanted.id, tx) : wanted;
    if (current.standing === 'retired') throw slugTaken(wanted.slug);
    if (current.status === 'new' && name !== undefined && (!planOnly || current.standing === 'draft'))
      await this.environments.update(tx, current.id, {
        standing: planOnly ? 'draft' : 'listed',
        package: name,
        version,
      });
    return current;
  }

  private async insert(
    tx: EntityManager,
    application: Application,
    occasion: Occasion,
    prepared: Prepared,
  ): Promise<void> {
    const { runId, caller, collection, environment } = occasion;
    const { request } = prepared;
    const now = new Date();
    await tx.insert(RunRow, {
      id: runId,
      environmentId: environment.id,
      environment: environment.slug,
      collectionId: collection.id,
      collection: collection.slug,
      kind: request.kind,
      package: request.package ?? environment.package,
      version: request.version ?? environment.version,
      planOnly: request.planOnly,
      autoApprove: request.autoApprove,
      correction: request.correction ?? false,
      status: 'queued',
      requestedBy: caller.name,
      requesterKey: caller.keyId,
      approvedBy: [],
      retryOf: application.retryOf,
      idempotencyKey: application.idempotencyKey,
      traceparent: application.traceparent,
      revision: 0,
      sequence: 0,
      pruned: false,
      createdAt: now,
      statusAt: now,
    });
    const details = {
      runId,
      request,
      outline: outlineFor(application),
      caller,
      start: null,
      ...summaryOf(prepared),
    };
    await tx.insert<object>(RunDetailRow, details satisfies RunDetailRow);
  }
}

function outlineFor({ request, environment, collection, retryOf }: Application): string {
  return outlineOf(request, [environment, collection, retryOf]);
}

function slugTaken(slug: string): Refusal {
  return new Refusal(
    'conflict',
    'slug_taken',
    `The slug '${slug}' belongs to an environment in another collection. Slugs are unique in the installation: choose another.`,
  );
}
