import { SyntaxFault } from '@brickyard/manifest';
import { type Dialect, matchAt, type Token } from '../syntax/token-tree';

const PART = /[^'\\$\n]+|\$\{?|\\(?:[nrt'\\$]|u\{0*(?:10[\da-fA-F]{4}|[\da-fA-F]{1,5})\})/y;
const ESCAPES: Record<string, string> = { n: '\n', r: '\r', t: '\t', "'": "'", '\\': '\\', $: '$' };

export const BICEP: Dialect = {
  word: /[A-Za-z_]\w*/y,
  scanString(source, start, skipCode) {
    if (source.startsWith("'''", start)) return multiLine(source, start);
    if (source[start] !== "'") return undefined;
    let [text, at, plain] = ['', start + 1, true];
    while (source[at] !== "'") {
      const part = matchAt(PART, source, at);
      if (part === undefined) {
        throw new SyntaxFault(source[at] === '\\' ? 'invalid escape' : 'the string is never closed', at);
      }
      plain &&= part !== '${';
      at = part === '${' ? skipCode(at + 1) : at + part.length;
      if (!part.startsWith('\\')) text += part;
      else text += ESCAPES[part.charAt(1)] ?? String.fromCodePoint(parseInt(part.slice(3), 16));
    }
    return { kind: plain ? 'string' : 'template', text, start, end: at + 1 };
  },
};

function multiLine(source: string, start: number): Token {
  let close = source.indexOf("'''", start + 3);
  if (close < 0) throw new SyntaxFault('the multi-line string is never closed', start);
  while (source[close + 3] === "'") close++;
  return {
    kind: 'string',
    text: source.slice(start + 3, close).replace(/^\r?\n/, ''),
    start,
    end: close + 3,
  };
}
