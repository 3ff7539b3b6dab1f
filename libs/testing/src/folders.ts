import { mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';

/** A temporary folder that a test fills and then removes. */
export class Scratch {
  private made: string | undefined;

  /** Made on first use, since nothing removes it after a suite that is skipped. */
  get root(): string {
    return (this.made ??= realpathSync(mkdtempSync(join(tmpdir(), 'bricks-test-'))));
  }

  path(...parts: string[]): string {
    return join(this.root, ...parts);
  }

  /** Writes files below `folder` and returns its path. An object is written as JSON. */
  write(folder: string, files: Record<string, string | Uint8Array | object>): string {
    mkdirSync(this.path(folder), { recursive: true });
    for (const [name, content] of Object.entries(files)) {
      const file = this.path(folder, name);
      mkdirSync(dirname(file), { recursive: true });
      writeFileSync(
        file,
        typeof content === 'string' || ArrayBuffer.isView(content)
          ? (content as string)
          : JSON.stringify(content),
      );
    }
    return this.path(folder);
  }

  remove(): void {
    rmSync(this.root, { recursive: true, force: true, maxRetries: 3 });
  }
}
