import type { Command } from 'commander';

const UNINSTALL = 'bricks uninstall --env-slug SLUG';

/** Words that other tools have taught people, by what was typed after `bricks`. */
const SIGNPOSTS = new Map([
  ...['publish', 'prepare', 'bump', 'search', 'fetch'].map(
    (word) => [word, `bricks blueprint ${word}`] as const,
  ),
  ...['logs', 'approve', 'reject', 'cancel', 'retry', 'watch'].map(
    (word) => [word, `bricks runs ${word} ID`] as const,
  ),
  ...['apply', 'deploy', 'upgrade', 'rollback'].map(
    (word) => [word, 'bricks install NAME[@VERSION] --env-slug SLUG'] as const,
  ),
  ...['destroy', 'env delete', 'env destroy'].map((words) => [words, UNINSTALL] as const),
  ['env create', 'bricks install NAME --env-slug SLUG'],
  ['init', 'bricks blueprint prepare'],
  ['plan', 'bricks install NAME --env-slug SLUG --plan-only'],
  ['status', 'bricks env list'],
  ['output', 'bricks env outputs SLUG'],
  ['outputs', 'bricks env outputs SLUG'],
  ['drift', 'bricks env drift SLUG'],
]);

/** Makes an unknown command's error name the one that does the job, in place of one that is spelt alike. */
export function addSignpost(program: Command, [first, second]: string[]): void {
  const group = program.commands.find((command) => command.name() === first);
  const meant = SIGNPOSTS.get(group ? `${first} ${second}` : `${first}`);
  if (meant) (group ?? program).showSuggestionAfterError(false).showHelpAfterError(`Try: ${meant}`);
}
