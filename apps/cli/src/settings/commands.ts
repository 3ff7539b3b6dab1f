import { type Command, Option } from 'commander';
import { handledBy, repeated } from '../shell/handler';

const collections = (): Promise<typeof import('./collections')> => import('./collections');
const secrets = (): Promise<typeof import('./secrets')> => import('./secrets');
const properties = (): Promise<typeof import('./properties')> => import('./properties');
const keys = (): Promise<typeof import('./keys')> => import('./keys');

/** A subcommand that works in one collection. */
function inCollection(parent: Command, usage: string, description: string): Command {
  return parent
    .command(usage)
    .description(description)
    .option('-c, --collection <slug>', 'the collection', 'default');
}

function typeOption(choices: string[]): Option {
  return new Option('--type <type>', 'what it is for').choices(choices).makeOptionMandatory();
}

export function addSettingCommands(program: Command): void {
  program.commandsGroup('Settings:');
  addCollectionCommands(
    program.command('collection').description('places to deploy to, such as dev and prod'),
  );

  const property = program
    .command('property')
    .description('values that a collection gives to inputs of the same name');
  inCollection(property, 'set <key> <value>', 'set a property')
    .option('--enforced', 'refuse runs that contradict it')
    .action(handledBy(properties, 'set'));
  inCollection(property, 'list', 'list properties').action(handledBy(properties, 'list'));
  inCollection(property, 'delete <key>', 'delete a property').action(handledBy(properties, 'remove'));

  const secret = program.command('secret').description('write-only values of a collection');
  inCollection(secret, 'set <name>', 'set a secret from standard input or a hidden prompt')
    .option('--raw', 'keep a final line end, which is otherwise dropped from a one-line value')
    .showHelpAfterError(
      'The value is no argument. Type it at the prompt, or pipe it in: printf %s "$VALUE" | bricks secret set NAME',
    )
    .action(handledBy(secrets, 'setSecret'));
  inCollection(secret, 'list', 'list secrets').action(handledBy(secrets, 'listSecrets'));
  inCollection(secret, 'delete <name>', 'delete a secret').action(handledBy(secrets, 'deleteSecret'));
  secret
    .command('rotate-key')
    .description('encrypt everything under a new key')
    .option('--master', 'wrap the keyring with a new master key instead')
    .action(handledBy(secrets, 'rotateKey'));

  const integration = program.command('integration').description('cloud credentials that steps receive');
  inCollection(integration, 'set <name>', 'set an integration')
    .addOption(typeOption(['aws', 'azure', 'gcp', 'kubeconfig', 'custom']))
    .option('--env-file <file>', 'variables, as NAME=value lines')
    .option('--file <VAR=PATH>', "a file; the variable receives its path in the job's workspace", repeated)
    .option('--default', 'give it to runs that name no integration')
    .option('--no-default', 'stop giving it to them')
    .action(handledBy(secrets, 'setIntegration'));
  inCollection(integration, 'list', 'list integrations').action(handledBy(secrets, 'listIntegrations'));
  inCollection(integration, 'delete <name>', 'delete an integration').action(
    handledBy(secrets, 'deleteIntegration'),
  );

  const storage = program
    .command('storage')
    .description('Terraform state backends other than the managed one');
  inCollection(storage, 'set <name>', 'set a storage')
    .addOption(typeOption(['s3', 'azurerm', 'gcs', 'pg']))
    .option('--settings-file <file>', "the backend's settings as JSON or YAML; - is standard input", '-')
    .action(handledBy(secrets, 'setStorage'));
  inCollection(storage, 'list', 'list storages').action(handledBy(secrets, 'listStorages'));
  inCollection(storage, 'delete <name>', 'delete a storage').action(handledBy(secrets, 'deleteStorage'));

  addAccessCommands(program);
}

function addCollectionCommands(collection: Command): void {
  const withSettings = (command: Command): Command =>
    command
      .option('--title <text>', 'the name that people see (default: the slug)')
      .option('--description <text>', 'what it is for')
      .option('--require-approval', 'an admin other than the requester must approve each run');
  const named = (verb: string, description: string): Command =>
    collection
      .command(`${verb} [slug]`)
      .description(description)
      .option('--name <slug>', 'the collection, if not given as an argument')
      .addOption(new Option('-c, --collection <slug>').hideHelp());
  withSettings(named('create', 'create a collection')).action(handledBy(collections, 'create'));
  collection.command('list').description('list collections').action(handledBy(collections, 'list'));
  named('get', 'show a collection').action(handledBy(collections, 'get'));
  withSettings(named('update', 'change a collection'))
    .option('--no-require-approval', 'let requesters approve their own runs')
    .action(handledBy(collections, 'update'));
  named('delete', 'delete a collection in which nothing is installed').action(
    handledBy(collections, 'remove'),
  );
}

function addAccessCommands(program: Command): void {
  const key = program.command('key').description('API keys');
  key
    .command('create')
    .description('create a key, which is shown only once')
    .requiredOption('--name <name>', 'who or what uses it')
    .addOption(
      new Option('--role <role>', 'what it may do').choices(['read', 'write', 'admin']).makeOptionMandatory(),
    )
    .option('-c, --collection <slug>', 'limit it to a collection; may be repeated', repeated)
    .option('--expires <when>', 'a time in ISO 8601, or a span such as 90d, 12h or 30m')
    .action(handledBy(keys, 'create'));
  key.command('list').description('list keys').action(handledBy(keys, 'list'));
  key.command('revoke <id>').description('revoke a key by its id or name').action(handledBy(keys, 'revoke'));
  program
    .command('audit')
    .description('show changes and refusals, newest first')
    .option('--actor <name>', 'only those of one key')
    .option('--action <action>', 'only one action, such as runs.approve')
    .option('--limit <count>', 'how many to show', '100')
    .action(handledBy(() => import('./audit'), 'showAudit'));
}
