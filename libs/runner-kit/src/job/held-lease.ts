import { setTimeout as sleep } from 'node:timers/promises';
import type { Bus } from '@brickyard/bus';
import {
  type Ask,
  isTransient,
  type Job,
  jobs,
  type Lease,
  LEASE_LOST,
  type Output,
  type Question,
  Refusal,
} from '@brickyard/contracts';

const LONGEST_RENEWAL_MS = 5000;
const RETRY_MS = 250;

interface LeaseListener {
  canceled(): void;
  lost(): void;
}

/** Keeps a job's lease alive, and asks questions under it. */
export class HeldLease {
  readonly lease: Lease;
  private expired = false;
  private refused = false;
  private released = false;
  private expiry: NodeJS.Timeout | undefined;
  private renewal: NodeJS.Timeout | undefined;

  /** `askedAt` is when the claim was sent, by `performance.now()`: the planner's clock started no earlier. */
  constructor(
    private readonly bus: Pick<Bus, 'ask'>,
    private readonly job: Pick<Job, 'id' | 'token' | 'leaseMs' | 'traceparent'>,
    askedAt: number,
    private readonly listener: LeaseListener,
  ) {
    this.lease = { jobId: job.id, token: job.token };
    this.extendFrom(askedAt);
  }

  get held(): boolean {
    return !this.expired && !this.refused;
  }

  /** Asks again after a transient failure, for as long as the lease holds. */
  ask<Q extends Question>(question: Q, input: Ask<Q>): Promise<Output<Q>> {
    return this.persist(() => this.bus.ask(question, input, { traceparent: this.job.traceparent }));
  }

  async persist<T>(attempt: () => Promise<T>): Promise<T> {
    for (;;) {
      try {
        return await attempt();
      } catch (error) {
        if (isLeaseLost(error)) this.refuse();
        if (!isTransient(error) || !this.held || this.released) throw error;
        await sleep(RETRY_MS);
      }
    }
  }

  release(): void {
    this.released = true;
    clearTimeout(this.expiry);
    clearTimeout(this.renewal);
  }

  private extendFrom(askedAt: number): void {
    const { leaseMs } = this.job;
    const age = performance.now() - askedAt;
    clearTimeout(this.expiry);
    this.expired = false;
    this.expiry = setTimeout(
      () => {
        this.expired = true;
        this.listener.lost();
      },
      Math.max(0, leaseMs - age),
    );
    this.renewIn(Math.max(0, Math.min(leaseMs / 3, LONGEST_RENEWAL_MS) - age));
  }

  // Renewals go on after the lease seems to have run out: while one is granted, no other job starts on the
  // step beside a tool that is still stopping.
  private renewIn(delayMs: number): void {
    this.renewal = setTimeout(() => {
      const askedAt = performance.now();
      this.bus.ask(jobs.renew, this.lease).then(
        ({ canceled }) => {
          if (this.released) return;
          this.extendFrom(askedAt);
          if (canceled) this.listener.canceled();
        },
        (error: unknown) => {
          if (isLeaseLost(error)) this.refuse();
          else if (!this.released) this.renewIn(RETRY_MS);
        },
      );
    }, delayMs);
  }

  private refuse(): void {
    if (this.released) return;
    this.refused = true;
    this.listener.lost();
  }
}

function isLeaseLost(error: unknown): boolean {
  return error instanceof Refusal && error.code === LEASE_LOST;
}
