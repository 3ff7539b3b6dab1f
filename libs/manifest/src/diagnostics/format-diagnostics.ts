import type { Diagnostic, Severity } from './diagnostic';

const COLORS: Record<Severity, number> = { error: 31, warning: 33, info: 36 };
const DIM = 2;

export interface FormatOptions {
  color?: boolean;
}

/** Diagnostics as a compiler prints them: the place, the message, the line and a caret. */
export function formatDiagnostics(diagnostics: readonly Diagnostic[], options: FormatOptions = {}): string {
  return diagnostics.map((diagnostic) => formatDiagnostic(diagnostic, options)).join('\n');
}

function formatDiagnostic(diagnostic: Diagnostic, { color }: FormatOptions): string {
  const { severity, code, message, file, line, column, source, suggestion } = diagnostic;
  const paint = (style: number, text: string): string => (color ? `\u001b[${style}m${text}\u001b[0m` : text);
  // A fault of a whole file or folder stands at 1:1, with no line to show.
  const position =
    source === undefined && line === 1 && (column ?? 1) === 1
      ? []
      : [line, column].filter((part) => part !== undefined);
  const place = file === undefined ? '' : `${[file, ...position].join(':')}: `;
  const lines = [
    `${inert(place)}${paint(COLORS[severity], severity)}: ${inert(message)} ${paint(DIM, `[${inert(code)}]`)}`,
  ];
  if (source !== undefined && severity !== 'info') {
    const number = String(line ?? '').padStart(4);
    const indent = ' '.repeat([...source.slice(0, (column ?? 1) - 1)].length);
    lines.push(`${paint(DIM, `${number} |`)} ${inert(source)}`);
    lines.push(`${paint(DIM, `${' '.repeat(number.length)} |`)} ${indent}${paint(COLORS[severity], '^')}`);
  }
  if (suggestion !== undefined) lines.push(`     ${inert(suggestion)}`);
  return lines.join('\n');
}

/** A file's control characters must not reach the terminal. */
function inert(text: string): string {
  return text.replace(/\p{Cc}/gu, (char) => (/\s/.test(char) ? ' ' : '\ufffd'));
}

/** Such as `2 errors, 1 warning`. */
export function countDiagnostics(diagnostics: readonly Diagnostic[]): string {
  return (['error', 'warning'] as const)
    .map((severity) => {
      const count = diagnostics.filter((diagnostic) => diagnostic.severity === severity).length;
      return `${count} ${severity}${count === 1 ? '' : 's'}`;
    })
    .join(', ');
}
