import type { Command } from 'commander';
import { EXIT } from './exit-codes';
import { Terminal } from './terminal';

export interface Invocation<Flags, Args extends unknown[] = []> {
  args: Args;
  flags: Flags;
  terminal: Terminal;
}

/** Returns the exit code, or nothing for success. A thrown `Refusal` is printed and sets the code. */
type Handler = (invocation: never) => Promise<number | undefined> | Promise<void>;

/** A command's action: `.action(handledBy(() => import('./up'), 'up'))`. */
export function handledBy<Name extends string>(
  load: () => Promise<Record<NoInfer<Name>, Handler>>,
  name: Name,
): (this: Command) => Promise<void> {
  return async function (this: Command) {
    const flags = this.optsWithGlobals();
    const terminal = new Terminal(flags['json'] === true);
    try {
      const handler = (await load())[name];
      process.exitCode = (await handler({ args: this.processedArgs, flags, terminal } as never)) ?? EXIT.done;
    } catch (error) {
      const { report } = await import('./errors');
      process.exitCode = report(
        error,
        terminal,
        this.options.flatMap(({ long }) => long ?? []),
      );
    }
  };
}

/** The parser of a flag that may be given several times. */
export function repeated(value: string, earlier: string[] = []): string[] {
  return [...earlier, value];
}
