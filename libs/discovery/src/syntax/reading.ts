import { SyntaxFault } from '@brickyard/manifest';
import type { Discovery } from '../discoverer';

/** Runs `read`, and reports the fault that stops it with its line and column. */
export function reading(
  found: Pick<Discovery, 'faults'>,
  file: string,
  text: string,
  read: () => void,
): void {
  try {
    read();
  } catch (error) {
    if (!(error instanceof SyntaxFault)) throw error;
    found.faults.push({
      message: `failed to parse ${file}: ${error.message}`,
      file,
      ...placeOf(text, error.offset),
    });
  }
}

export function placeOf(text: string, offset: number): { line: number; column: number } {
  const lines = text.slice(0, offset).split('\n');
  return { line: lines.length, column: (lines.at(-1)?.length ?? 0) + 1 };
}
