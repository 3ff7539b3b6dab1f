import { chmod, lchown, lstat, readdir } from 'node:fs/promises';
import { join } from 'node:path';
import type { Folders } from '../executor';

/** How a container's user gets at the job's files: it is the runner's user, is mapped to it, is given them, or finds them open. */
type Access = 'same' | 'mapped' | 'given' | 'opened';

interface Users {
  runner: number | undefined;
  script: number;
  podman: boolean;
  /** What Docker lists as its security options. */
  securityOptions: string;
}

export function accessFor({ runner, script, podman, securityOptions }: Users): Access {
  if (podman) return runner === 0 ? 'given' : 'mapped';
  // In a user namespace, the script's user is another one on the machine, whatever its number.
  if (/name=(rootless|userns)\b/.test(securityOptions)) return 'opened';
  if (runner === 0) return 'given';
  return runner === script ? 'same' : 'opened';
}

/** The folders' parent stays closed to everyone else on the machine. */
export async function shareFolders(folders: Folders, access: Access, uid: number): Promise<void> {
  const share = async (path: string): Promise<void> => {
    const stats = await lstat(path);
    if (access === 'given') await lchown(path, uid, uid);
    else if (!stats.isSymbolicLink()) await chmod(path, stats.mode & 0o100 ? 0o777 : 0o666);
    if (stats.isDirectory()) for (const name of await readdir(path)) await share(join(path, name));
  };
  if (access === 'given' || access === 'opened')
    await Promise.all([share(folders.workspace), share(folders.given)]);
}
