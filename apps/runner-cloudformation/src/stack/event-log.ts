import type { CloudFormation, StackEvent } from '@aws-sdk/client-cloudformation';
import type { RunnerJob } from '@brickyard/runner-kit';
import { pages } from '../aws/pages';

const CONSEQUENCE = /^Resource (creation|update) cancelled/;

/** Copies a stack's new events to the step's log. */
export class EventLog {
  private newest: string | undefined;
  private readonly seen: StackEvent[] = [];

  constructor(
    private readonly job: RunnerJob,
    private readonly api: CloudFormation,
    private readonly StackName: string,
  ) {}

  async skipPast(abortSignal: AbortSignal): Promise<this> {
    const { StackEvents } = await this.api.describeStackEvents(
      { StackName: this.StackName },
      { abortSignal },
    );
    this.newest = StackEvents?.[0]?.EventId;
    return this;
  }

  /** Events come newest first, so it reads pages until it meets one that it knows. */
  async catchUp(abortSignal: AbortSignal): Promise<void> {
    const fresh: StackEvent[] = [];
    const { api, StackName } = this;
    const all = pages((NextToken) => api.describeStackEvents({ StackName, NextToken }, { abortSignal }));
    for await (const { StackEvents: events = [] } of all) {
      const known = events.findIndex(({ EventId }) => EventId === this.newest);
      fresh.push(...(known < 0 ? events : events.slice(0, known)));
      if (known >= 0) break;
    }
    this.newest = fresh[0]?.EventId ?? this.newest;
    for (const event of fresh.reverse()) {
      this.seen.push(event);
      this.job.log(lineOf(event));
    }
  }

  /** The first resource that failed by itself, and not because another had. */
  get cause(): string | undefined {
    const failed = this.seen.filter(({ ResourceStatus }) => ResourceStatus?.endsWith('_FAILED'));
    const first =
      failed.find(({ ResourceStatusReason = '' }) => !CONSEQUENCE.test(ResourceStatusReason)) ??
      this.seen.find(({ ResourceStatus }) => ResourceStatus?.endsWith('ROLLBACK_IN_PROGRESS'));
    return first && lineOf(first);
  }
}

function lineOf({
  LogicalResourceId,
  ResourceType,
  ResourceStatus,
  ResourceStatusReason,
}: StackEvent): string {
  return `${LogicalResourceId} (${ResourceType}) ${ResourceStatus}${ResourceStatusReason ? `: ${ResourceStatusReason}` : ''}`;
}
