import { asText } from '../runtime/datum';
import { Fault } from '../runtime/fault';
import { asCount } from '../runtime/numbers';
import { countCharacters, encode } from '../runtime/utf8';
import type { Builtin, Builtins, Call } from './builtin';

function trim({ args, text, budget }: Call): string {
  const whole = text(0);
  const cut = args.length > 1 ? new Set(text(1)) : undefined;
  const drops = (character: string): boolean => {
    budget.step(0.25);
    return cut ? cut.has(character) : /\p{White_Space}/u.test(character);
  };
  if (cut) budget.step(text(1).length / 4);
  let [start, end] = [0, whole.length];
  for (const character of whole) {
    if (!drops(character)) break;
    start += character.length;
  }
  while (end > start) {
    const width = (whole.codePointAt(end - 2) ?? 0) > 0xffff ? 2 : 1;
    if (!drops(whole.slice(end - width, end))) break;
    end -= width;
  }
  return whole.slice(start, end);
}

/** Go maps one character to one character, so `ß` has no upper case and a final `Σ` is not special. */
function recase(change: (text: string) => string): Builtin {
  return ({ text, budget }) => {
    budget.bytes(text(0).length);
    return text(0).replace(/[A-Za-z]+|\P{ASCII}/gu, (part) => {
      budget.step(0.5);
      const changed = change(part);
      if (changed === 'i\u0307') return 'i';
      return countCharacters(changed) === countCharacters(part) ? changed : part;
    });
  };
}

/** At most `most` pieces, the last holding the rest. An empty separator splits after each character. */
function pieces({ budget }: Call, text: string, separator: string, most: number, keep: boolean): string[] {
  budget.search(text, separator);
  if (most === 0 || (text === '' && separator === '')) return [];
  const found: string[] = [];
  let from = 0;
  while (found.length + 1 !== most) {
    const at = separator
      ? text.indexOf(separator, from)
      : from + ((text.codePointAt(from) ?? 0) > 0xffff ? 2 : 1);
    if (at < 0 || at >= text.length) break;
    budget.items(1);
    found.push(text.slice(from, keep ? at + separator.length : at));
    from = at + separator.length;
  }
  found.push(text.slice(from));
  return found;
}

function splitter(keep: boolean): Builtin {
  return (call) =>
    pieces(call, call.text(0), call.text(1), call.args.length > 2 ? asCount(call.arg(2)) : -1, keep);
}

function joined({ budget }: Call, parts: string[], glue: string): string {
  budget.step(parts.length);
  budget.bytes(parts.reduce((sum, part) => sum + part.length + glue.length, 0));
  return parts.join(glue);
}

function replace(call: Call): string {
  const [text, old, fresh] = [call.text(0), call.text(1), call.text(2)];
  const times = call.args.length > 3 ? asCount(call.arg(3)) : -1;
  if (times === 0) return text;
  if (old !== '') return joined(call, pieces(call, text, old, times < 0 ? -1 : times + 1, false), fresh);
  // The empty string is found before each character, and at the end.
  const parts = ['', ...pieces(call, text, '', times, false)];
  if (times < 0 || parts.length <= times) parts.push('');
  return joined(call, parts, fresh);
}

function repeat({ text, arg, budget }: Call): string {
  const times = asCount(arg(1));
  if (times < 0) throw new Fault('the count must not be negative');
  budget.bytes(text(0).length * times);
  return text(0) && text(0).repeat(times);
}

/** Positions count bytes, as slices do. */
function finder(find: (text: string, part: string) => number): Builtin {
  return ({ text, budget }) => {
    budget.search(text(0), text(1));
    const at = find(text(0), text(1));
    return at < 0 ? at : encode(text(0).slice(0, at)).length;
  };
}

export const STRINGS: Builtins = {
  trim,
  trimPrefix: ({ text }) => text(0).slice(text(0).startsWith(text(1, ' ')) ? text(1, ' ').length : 0),
  trimSuffix: ({ text }) => {
    const [whole, suffix] = [text(0), text(1, ' ')];
    return whole.endsWith(suffix) ? whole.slice(0, whole.length - suffix.length) : whole;
  },
  upper: recase((text) => text.toUpperCase()),
  lower: recase((text) => text.toLowerCase()),
  split: splitter(false),
  splitAfter: splitter(true),
  replace,
  repeat,
  join: (call) => joined(call, call.list(0).map(asText), call.text(1, '')),
  indexOf: finder((text, part) => text.indexOf(part)),
  lastIndexOf: finder((text, part) => text.lastIndexOf(part)),
  hasPrefix: ({ text }) => text(0).startsWith(text(1)),
  hasSuffix: ({ text }) => text(0).endsWith(text(1)),
};
