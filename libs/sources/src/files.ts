import { readFileSync, statSync } from 'node:fs';
import { basename } from 'node:path';
import { type Diagnostic, type InputFile, MAX_MANIFEST_BYTES } from '@brickyard/manifest';

export function isFolder(path: string): boolean {
  try {
    return statSync(path).isDirectory();
  } catch {
    return false;
  }
}

/** A manifest that is over the size limit is refused unread. */
export function readManifestFile(path: string, diagnostics: Diagnostic[]): InputFile | undefined {
  try {
    if (statSync(path).size <= MAX_MANIFEST_BYTES) return { path, content: readFileSync(path) };
    diagnostics.push(
      aboutFile(path, 'error', 'limit', `${basename(path)} is larger than the limit of 8 MiB`),
    );
  } catch (error) {
    diagnostics.push(
      aboutFile(path, 'error', 'unreadable', `cannot read ${basename(path)}: ${reasonOf(error)}`),
    );
  }
  return undefined;
}

export function aboutFile(
  file: string,
  severity: Diagnostic['severity'],
  code: string,
  message: string,
  suggestion?: string,
): Diagnostic {
  return {
    severity,
    code,
    message,
    file,
    line: 1,
    column: 1,
    ...(suggestion === undefined ? {} : { suggestion }),
  };
}

/** A file system error without its code and call: `no such file or directory`. */
export function reasonOf(error: unknown): string {
  const { message } = error as Error;
  return /^E[A-Z]+: ([^,]+)/.exec(message)?.[1] ?? message;
}
