import {
  lstatSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  readlinkSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join } from 'node:path';

export type KeptFile =
  { path: string; content: Uint8Array; executable: boolean } | { path: string; link: string };

/** The files and links below a folder, relative to it. */
export function listFiles(root: string, below = ''): string[] {
  return readdirSync(join(root, below), { withFileTypes: true }).flatMap((entry) => {
    const path = join(below, entry.name);
    if (entry.isDirectory()) return listFiles(root, path);
    return entry.isFile() || entry.isSymbolicLink() ? [path] : [];
  });
}

/** Returns a function that lists the files which have been made or written below a folder since. */
export function watchFiles(root: string): () => string[] {
  const stampOf = (path: string): string => {
    const { ino, size, ctimeNs } = lstatSync(join(root, path), { bigint: true });
    return `${ino} ${size} ${ctimeNs}`;
  };
  const stamps = new Map(listFiles(root).map((path) => [path, stampOf(path)]));
  return () => listFiles(root).filter((path) => stamps.get(path) !== stampOf(path));
}

export function keepFiles(root: string, paths: string[]): KeptFile[] {
  return paths.map((path) => {
    const file = join(root, path);
    const stats = lstatSync(file);
    if (stats.isSymbolicLink()) return { path, link: readlinkSync(file) };
    return { path, content: readFileSync(file), executable: (stats.mode & 0o100) !== 0 };
  });
}

export function restoreFiles(root: string, files: readonly KeptFile[]): void {
  for (const kept of files) {
    const file = join(root, kept.path);
    mkdirSync(dirname(file), { recursive: true });
    rmSync(file, { force: true });
    if ('link' in kept) symlinkSync(kept.link, file);
    else writeFileSync(file, kept.content, { mode: kept.executable ? 0o755 : 0o644 });
  }
}

/** Never writes through a link that the archive has put there. */
export function writePrivate(file: string, content: string | Uint8Array): void {
  rmSync(file, { force: true });
  writeFileSync(file, content, { mode: 0o600, flag: 'wx' });
}
