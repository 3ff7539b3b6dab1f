import { symlinkSync, unlinkSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { sha256 } from '@brickyard/cipher';
import { attempt } from '../attempt';

/** Leaves room for the link's name and a socket's. */
const LONGEST_TMPDIR = 50;

/**
 * A short path to one folder of a workspace, by a link that holds no data. A socket's path ends at about 104 bytes,
 * which a workspace's alone may take, and every Terraform provider listens on one in TMPDIR.
 */
export function shortPathTo(folder: string, workspace: string): string {
  const link = linkFor(workspace);
  try {
    symlinkSync(folder, link);
    return link;
  } catch {
    // Most tools need no socket.
    return folder;
  }
}

export function removeShortPath(workspace: string): void {
  attempt(() => unlinkSync(linkFor(workspace)));
}

function linkFor(workspace: string): string {
  return join(
    tmpdir().length > LONGEST_TMPDIR ? '/tmp' : tmpdir(),
    `bricks-${sha256(workspace).slice(0, 16)}`,
  );
}
