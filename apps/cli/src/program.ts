import { Command, CommanderError } from 'commander';
import { addEnvironmentCommands } from './environments/commands';
import { addPackageCommands } from './packages/commands';
import { addRunCommands } from './runs/commands';
import { addServerCommands } from './server/commands';
import { addSettingCommands } from './settings/commands';
import { EXIT } from './shell/exit-codes';
import { addSignpost } from './shell/signposts';

/** Each folder's `commands.ts` only declares names and flags; its handlers are loaded when they run. */
export function newProgram(version: string): Command {
  const program = new Command('bricks')
    .description('Deploy Terraform, Helm, CloudFormation, Bicep and scripts under one plan.')
    .version(version, '--version')
    .enablePositionalOptions()
    .showHelpAfterError('Add --help to see how to use this command.')
    .exitOverride();
  addPackageCommands(program);
  addRunCommands(program);
  addEnvironmentCommands(program);
  addSettingCommands(program);
  addServerCommands(program);
  addJsonFlag(program);
  return program;
}

export async function runProgram(args: string[], version: string): Promise<number> {
  // A reader such as `head` may leave early.
  process.stdout.on('error', () => process.exit());
  try {
    const program = newProgram(version);
    addSignpost(program, args);
    await program.parseAsync(args, { from: 'user' });
    return Number(process.exitCode ?? EXIT.done);
  } catch (error) {
    if (!(error instanceof CommanderError)) throw error;
    if (error.exitCode === 0) return EXIT.done;
    if (args.includes('--json')) {
      const message =
        error.code === 'commander.help' ? 'Name a command.' : error.message.replace(/^error: /, '');
      process.stdout.write(
        `${JSON.stringify({ error: message, code: 'usage', diagnostics: [] }, null, 2)}\n`,
      );
    }
    return EXIT.usage;
  }
}

function addJsonFlag(command: Command): void {
  command.option('--json', 'print one JSON value on standard output');
  command.commands.forEach(addJsonFlag);
}
