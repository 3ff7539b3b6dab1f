import { type Command, Option } from 'commander';
import { handledBy } from '../shell/handler';

export function executorOption(): Option {
  return new Option(
    '--executor <executor>',
    'how generic packages run; host has no isolation (default: container)',
  ).choices(['container', 'host', 'kubernetes']);
}

export function addServerCommands(program: Command): void {
  program.commandsGroup('Server:');
  program
    .command('up')
    .description('start everything on this machine, with embedded PostgreSQL and NATS')
    .option('--data-dir <folder>', 'where everything is kept (default: ~/.bricks/data)')
    .option('--port <port>', "the API's port; 0 picks a free one (default: 7420)")
    .option('--no-sign-in-link', "leave the admin key out of the dashboard's link, for output that is logged")
    .addOption(executorOption())
    .action(handledBy(() => import('./up'), 'up'));
  program
    .command('serve <service>')
    .description('start one service, configured by BRICKS_* variables')
    .action(handledBy(() => import('./up'), 'serveOne'));
  program
    .command('login')
    .description(
      'save a server and a key; the key comes from BRICKS_API_KEY, standard input or a hidden prompt',
    )
    .option('--url <url>', "the server's address (default: BRICKS_URL)")
    .action(handledBy(() => import('./login'), 'login'));
  program
    .command('logout')
    .description('forget the saved server and key')
    .action(handledBy(() => import('./login'), 'logout'));
  program
    .command('whoami')
    .description('show the server and key in use')
    .action(handledBy(() => import('./login'), 'whoami'));
  program
    .command('doctor')
    .description('show which services and runners are live, and their tools')
    .action(handledBy(() => import('./doctor'), 'doctor'));
  program
    .command('completion')
    .description('print a completion script, for example: source <(bricks completion)')
    .addArgument(program.createArgument('[shell]').choices(['bash', 'zsh', 'fish']).default('bash'))
    .action(async (shell: string, _flags: unknown, command: Command) => {
      const script = (await import('./completion')).completionScript(program, shell);
      process.stdout.write(command.optsWithGlobals()['json'] ? `${JSON.stringify({ script })}\n` : script);
    });
}
