import { readFileSync, statSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { decodeText } from '@brickyard/manifest';
import ignore, { type Ignore } from 'ignore';
import { ArchiveError, shown } from './error';
import { isWithin, pathFrom } from './paths';

const NEVER_PACKED =
  /^\.(git|terraform|bricks)$|^terraform\.tfstate\.d$|\.tfstate(\.\d+)?(\.backup|\.lock\.info)?$/i;

/** What is left out. As with git, each `.bricksignore` rules its own folder, and the nearest has the last word. */
export class Exclusions {
  private readonly rules = new Map<string, Ignore | undefined>();

  /** No `.bricksignore` is read outside the `tops`. */
  constructor(
    private readonly tops: string[],
    private readonly omitted: string[] = [],
  ) {}

  excludes(path: string, isFolder: boolean): boolean {
    if (NEVER_PACKED.test(basename(path)) || this.omitted.includes(path)) return true;
    for (
      let folder = dirname(path);
      this.tops.some((top) => isWithin(top, folder));
      folder = dirname(folder)
    ) {
      const verdict = this.rulesOf(folder)?.test(pathFrom(folder, path) + (isFolder ? '/' : ''));
      if (verdict?.ignored || verdict?.unignored) return verdict.ignored;
      if (dirname(folder) === folder) break;
    }
    return false;
  }

  private rulesOf(folder: string): Ignore | undefined {
    if (!this.rules.has(folder)) {
      const file = join(folder, '.bricksignore');
      const text = statSync(file, { throwIfNoEntry: false })?.isFile() ? readRules(file) : undefined;
      this.rules.set(
        folder,
        text ? ignore({ ignorecase: false, allowRelativePaths: true }).add(text) : undefined,
      );
    }
    return this.rules.get(folder);
  }
}

/** Rules that are misread would let through what they were written to keep out. */
function readRules(file: string): string {
  const decoded = decodeText(readFileSync(file));
  if (decoded.ok) return decoded.text;
  throw new ArchiveError('invalid', `Cannot read ${shown(file)}: ${decoded.reason}. Save it as UTF-8.`);
}

export function isNeverPacked(relativePath: string): boolean {
  return relativePath.split('/').some((name) => NEVER_PACKED.test(name));
}
