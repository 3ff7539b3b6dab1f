import { z } from 'zod';
import { changeCounts } from './plans';
import { operation, question } from './question';
import { RUN_KINDS } from './runs';
import { id, jsonObject, nothing, page, paging, slug, time } from './shapes';
import { RUN_STATUSES, STEP_ACTIONS, STEP_STATUSES } from './statuses';

/** Stands for the collection and the environment of an event that has neither. */
export const NO_SCOPE = '_';

/** CloudEvents 1.0. `type` is `bricks.<name>`, and `subject` is `<collection>/<environment>`. */
export const cloudEvent = z.object({
  specversion: z.literal('1.0'),
  id,
  source: z.string(),
  type: z.string(),
  subject: z.string(),
  time,
  datacontenttype: z.literal('application/json'),
  traceparent: z.string().optional(),
  data: jsonObject,
});
export type CloudEvent = z.infer<typeof cloudEvent>;

const ofRun = {
  runId: id,
  /** 1, 2, 3… within the run: it gives the order and shows a gap. */
  sequence: z.number().int(),
  collection: slug,
  environment: slug,
};

/** The data of `run.<status>`. */
export const runEventData = z.object({
  ...ofRun,
  kind: z.enum(RUN_KINDS),
  package: z.string(),
  version: z.string(),
  status: z.enum(RUN_STATUSES),
  error: z.string().nullable(),
});
export type RunEventData = z.infer<typeof runEventData>;

/** The data of `step.<status>`. */
export const stepEventData = z.object({
  ...ofRun,
  step: z.string(),
  type: z.string(),
  action: z.enum(STEP_ACTIONS).nullable(),
  status: z.enum(STEP_STATUSES),
  changes: changeCounts,
  error: z.string().nullable(),
});
export type StepEventData = z.infer<typeof stepEventData>;

/** The data of `environment.outputs_changed`: the names of the outputs, never their values. */
export const outputsEventData = z.object({ ...ofRun, outputs: z.array(z.string()) });

/** The data of `environment.drifted`. */
export const driftEventData = z.object({ ...ofRun, steps: z.array(z.string()) });

export interface EventDraft {
  service: 'planner' | 'registry';
  /** Such as `run.completed` or `package.published`. */
  name: string;
  collection?: string;
  environment?: string;
  traceparent?: string;
  data: CloudEvent['data'];
}

export function newEvent({
  service,
  name,
  collection,
  environment,
  traceparent,
  data,
}: EventDraft): CloudEvent {
  return {
    specversion: '1.0',
    id: globalThis.crypto.randomUUID(),
    source: `/bricks/${service}`,
    type: `bricks.${name}`,
    subject: `${collection ?? NO_SCOPE}/${environment ?? NO_SCOPE}`,
    time: new Date().toISOString(),
    datacontenttype: 'application/json',
    ...(traceparent ? { traceparent } : {}),
    data,
  };
}

const eventFilter = { run: id.optional(), environment: slug.optional(), collection: slug.optional() };

export const events = {
  list: operation({
    name: 'planner.events.list',
    method: 'GET',
    path: '/events',
    summary: 'Read events, oldest first. Each comes with the cursor that follows it',
    role: 'read',
    input: z.object({ ...eventFilter, ...paging }),
    output: page(z.object({ cursor: z.string(), event: cloudEvent })),
  }),
  latest: operation({
    name: 'planner.events.latest',
    method: 'GET',
    path: '/events/latest',
    summary: 'Get the cursor that follows the newest event, to read only what happens from now on',
    role: 'read',
    input: nothing,
    output: z.object({ cursor: z.string() }),
  }),
  /** The planner keeps the one event log, and alone writes to the stream. An event may be recorded twice. */
  record: question({
    name: 'planner.events.record',
    askedBy: ['registry'],
    input: z.object({ events: z.array(cloudEvent) }),
    output: nothing,
  }),
};
