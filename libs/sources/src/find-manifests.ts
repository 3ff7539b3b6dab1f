import { readdirSync, realpathSync } from 'node:fs';
import { join } from 'node:path';
import { type Diagnostic, MANIFEST_NAMES } from '@brickyard/manifest';
import { aboutFile, isFolder, reasonOf } from './files';

/** The manifest of a folder, and with `recursive` those of the folders below it. Hidden ones are passed over. */
export function findManifests(folder: string, recursive: boolean, diagnostics: Diagnostic[]): string[] {
  const found: string[] = [];
  const seen = new Set<string>();
  const visit = (current: string): void => {
    // Links are followed, but no folder is read twice.
    const real = realpathSync(current);
    if (seen.has(real)) return;
    seen.add(real);
    const entries = readdirSync(current, { withFileTypes: true }).sort((a, b) => (a.name < b.name ? -1 : 1));
    const [chosen, ...others] = MANIFEST_NAMES.filter((name) => entries.some((entry) => entry.name === name));
    if (chosen) found.push(join(current, chosen));
    for (const other of others) {
      const message = `Both ${other} and ${chosen} found. Using ${chosen} (higher priority).`;
      diagnostics.push(aboutFile(join(current, chosen ?? other), 'warning', 'two_manifests', message));
    }
    for (const entry of recursive ? entries : []) {
      const path = join(current, entry.name);
      if (entry.name.startsWith('.') || entry.name === 'node_modules') continue;
      try {
        if (entry.isDirectory() || (entry.isSymbolicLink() && isFolder(path))) visit(path);
      } catch (error) {
        diagnostics.push(
          aboutFile(path, 'warning', 'unreadable', `cannot look for manifests here: ${reasonOf(error)}`),
        );
      }
    }
  };
  visit(folder);
  return found;
}
