export interface LogLine {
  /** Counts from 1, and stays the same when older lines are dropped. */
  number: number;
  step: string;
  text: string;
}

/** Browsers cap an element's height, so the view keeps the newest lines only. */
const MOST_LINES = 500_000;
/** A longer line goes on in the next row, so that no row is slow to draw. */
export const MOST_COLUMNS = 2000;

// eslint-disable-next-line no-control-regex -- colour codes and other terminal controls are what it removes
const CONTROLS = /\x1b\[[0-?]*[ -/]*[@-~]|[\x00-\x08\x0b-\x1f\x7f]/g;

export function plainText({ text }: LogLine): string {
  return text.replace(CONTROLS, '');
}

/** Turns a run's chunks into lines. Steps interleave, and a chunk may end anywhere in a line. */
export class LogBuffer {
  lines: LogLine[] = [];
  dropped = 0;
  private readonly unfinished = new Map<string, LogLine>();

  constructor(private readonly most = MOST_LINES) {}

  add(step: string, text: string): void {
    const parts = text.split('\n');
    parts.forEach((part, index) => {
      const ended = index < parts.length - 1;
      if (ended || part !== '') this.write(step, part);
      if (ended) this.unfinished.delete(step);
    });
    if (this.lines.length <= this.most) return;
    const excess = this.lines.length - Math.ceil(this.most * 0.9);
    this.lines = this.lines.slice(excess);
    this.dropped += excess;
  }

  private write(step: string, text: string): void {
    let line = this.unfinished.get(step) ?? this.begin(step);
    for (let at = 0; at < text.length;) {
      if (line.text.length === MOST_COLUMNS) line = this.begin(step);
      const piece = text.slice(at, at + MOST_COLUMNS - line.text.length);
      line.text += piece;
      at += piece.length;
    }
  }

  private begin(step: string): LogLine {
    const line = { number: this.dropped + this.lines.length + 1, step, text: '' };
    this.lines.push(line);
    this.unfinished.set(step, line);
    return line;
  }
}
