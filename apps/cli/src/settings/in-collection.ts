import type { Invocation } from '../shell/handler';

/** A command that takes `-c`. */
export type InCollection<Args extends unknown[] = [], Flags = unknown> = Invocation<
  { collection: string } & Flags,
  Args
>;
