import type { JsonObject } from '@brickyard/values';
import { z } from 'zod';
import type { Role } from './caller';
import type { ServiceName } from './services';

/** A request that one service answers over the bus. */
export interface Question<I extends z.ZodType = z.ZodType, O extends z.ZodType = z.ZodType> {
  /** The answering service, then the noun and the verb: `planner.jobs.claim`. */
  name: `${ServiceName}.${string}`;
  /** The bus lets nobody else ask. */
  askedBy: readonly ServiceName[];
  input: I;
  output: O;
  timeoutMs?: number;
}

/**
 * A question that is also a route of the HTTP API. The gateway checks the key, builds the input from the path's
 * parameters and the query (GET, DELETE) or the JSON body, and asks on the caller's behalf.
 */
export interface Operation<I extends z.ZodType = z.ZodType, O extends z.ZodType = z.ZodType> extends Question<
  I,
  O
> {
  method: 'GET' | 'POST' | 'PUT' | 'PATCH' | 'DELETE';
  /** Below `/api/v1`, with `:name` for a member of the input. */
  path: string;
  summary: string;
  role: Role;
  /** Refuses a key that is limited to collections. */
  everywhere?: true;
  /** The member of the input that an `application/octet-stream` body fills; the rest comes from the query. */
  upload?: string;
  /** The member of the output that is sent as an `application/octet-stream` reply. */
  download?: string;
  /** Members of the input that the audit trail records besides the path. Never one that may hold a secret. */
  audited?: readonly string[];
  /** What the audit trail adds from the reply. Without this, its `id` if it has one. */
  made?(output: z.output<O>): JsonObject;
  /** Whether a request changes nothing although its role could, so that only a refusal of it is audited. */
  onlyReads?(input: Record<string, unknown>): boolean;
}

export function question<I extends z.ZodType, O extends z.ZodType>(
  definition: Question<I, O>,
): Question<I, O> {
  return definition;
}

export function operation<I extends z.ZodType, O extends z.ZodType>(
  definition: Omit<Operation<I, O>, 'askedBy'> & { askedBy?: readonly ServiceName[] },
): Operation<I, O> {
  return { ...definition, askedBy: ['gateway', ...(definition.askedBy ?? [])] };
}

export function isOperation(candidate: Question): candidate is Operation {
  return 'method' in candidate;
}

/** `planner.runs.approve` is the action `runs.approve`. */
export function actionOf({ name }: Question): string {
  return name.slice(name.indexOf('.') + 1);
}

export function parametersOf({ path }: Operation): string[] {
  return [...path.matchAll(/:(\w+)/g)].map(([, name = '']) => name);
}

/** Whether the input travels as a JSON body, rather than in the query. */
export function takesBody({ method, upload }: Operation): boolean {
  return method !== 'GET' && method !== 'DELETE' && upload === undefined;
}

export function takesIdempotencyKey({ input }: Operation): boolean {
  return input instanceof z.ZodObject && 'idempotencyKey' in input.shape;
}

/** What the asker sends. */
export type Ask<Q extends Question> = z.input<Q['input']>;
/** What the answerer receives, with defaults filled in. */
export type Input<Q extends Question> = z.output<Q['input']>;
export type Output<Q extends Question> = z.output<Q['output']>;
