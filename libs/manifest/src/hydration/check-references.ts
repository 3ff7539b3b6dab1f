import { own } from '@brickyard/values';
import { keysOf } from '../diagnostics/nearest';
import { excerpt, listing } from '../diagnostics/reporter';
import { hasContextReference } from '../expressions/context-references';
import { literalHint, referenceText, spell } from '../expressions/spelling';
import { isBroken, type Use, type ValueReader, type Wire } from '../expressions/value-reader';
import type { Prop } from '../model/package';
import { conform } from '../types/conform';
import { parseType } from '../types/prop-type';
import type { WiredEntry } from './wire-entries';

/** What a blueprint's expressions can refer to. */
export interface Scope {
  inputs: Map<string, Prop>;
  entries: Map<string, WiredEntry>;
  values: ValueReader;
}

export function checkUse(use: Use, { inputs, entries, values }: Scope): void {
  if (isBroken(use)) return;
  const { report } = values;
  const [key, output] = use.path;
  const hint = (word: string, candidates: Iterable<string>, otherwise?: string): string | undefined =>
    report.didYouMean(word, candidates) ??
    ([otherwise, use.whole && literalHint(use.whole)].filter(Boolean).join(' ') || undefined);

  if (key === undefined) {
    if (use.root === 'Props') return;
    const what = use.root === 'Data' ? 'a package id' : "a secret's name";
    report.error(
      use,
      'computed_reference',
      `${what} cannot be computed: it must be known before anything runs`,
    );
  } else if (use.root === 'Props' && !inputs.has(key)) {
    const section = spell('Props', values.spelling).toLowerCase();
    report.error(
      use,
      'unknown_input',
      `input '${excerpt(key)}' is not declared`,
      hint(key, inputs.keys(), `Add it to '${section}'.`),
    );
  } else if (use.root === 'Data') {
    const entry = entries.get(key);
    if (!entry) {
      report.error(
        use,
        'unknown_id',
        `no package has the id '${excerpt(key)}'`,
        hint(key, entries.keys(), `The ids are: ${listing(entries.keys())}.`),
      );
    } else if (entry.child && output !== undefined && !own(entry.child.outs, output)) {
      const { outs, packages } = entry.child;
      const lead = packages
        ? 'Blueprint validation failed. The following output references are invalid: '
        : '';
      const message = `${lead}output key '${excerpt(output)}' not found in package '${key}'. Its outputs: ${listing(keysOf(outs))}`;
      report.error(use, 'unknown_output', message, report.didYouMean(output, keysOf(outs)));
    }
  }
}

/** The planner decides by a condition, and it never sees a sealed value. */
export function checkCondition({ uses }: Wire, { inputs, entries, values }: Scope): void {
  for (const use of uses) {
    const [key = '', output = ''] = use.path;
    const source = use.root === 'Props' ? inputs.get(key) : own(entries.get(key)?.child?.outs, output);
    if (use.root !== 'Secrets' && !source?.sensitive) continue;
    const name = referenceText(spell(use.root, values.spelling), ...use.path);
    values.report.error(
      use,
      'sealed_condition',
      `a condition cannot use '${excerpt(name)}', which is sensitive`,
    );
  }
}

const SHAPES = {
  any: '',
  string: 'one value',
  number: 'one value',
  bool: 'one value',
  list: 'a list',
  tuple: 'a list',
  map: 'a map',
  object: 'a map',
};

/** Warns of an input that cannot suit the prop that it is passed to. */
export function checkInputTypes({ draft, child, props }: WiredEntry, { inputs, values }: Scope): void {
  for (const [name, { direct }] of props) {
    const [key = ''] = direct?.root === 'Props' && direct.path.length === 1 ? direct.path : [];
    const [input, prop] = [inputs.get(key), own(child?.props, name)];
    if (!direct || !input || !prop) continue;
    const [given, wanted] = [input, prop].map(({ type }) => SHAPES[parseType(type)?.kind ?? 'any']);
    const subject = `prop '${excerpt(name)}' of package '${draft.id}'`;
    const deferred = typeof input.default === 'string' && hasContextReference(input.default);
    const result = conform(deferred ? null : (input.default ?? null), prop);
    if (given && wanted && given !== wanted) {
      values.report.warning(
        direct,
        'type_mismatch',
        `input '${key}' is ${given}, but ${subject} takes ${wanted}`,
      );
    } else if (!result.ok) {
      values.report.warning(
        direct,
        'type_mismatch',
        `with the default of input '${key}', ${subject} ${result.message}`,
      );
    }
  }
}

/** Warns of text that names a real input or package, or a reference in `${{ }}`, and so was probably meant as an expression. */
export function checkDoubtfulLiterals({ inputs, entries, values }: Scope): void {
  const { report } = values;
  for (const node of values.doubtful) {
    if (/^[“‘].*[”’]$/.test(node.text)) {
      report.warning(
        node,
        'curly_quotes',
        'curly quotes are part of the text',
        `To quote it, use straight ones (" or ').`,
      );
    }
    for (const { 0: written, 1: root = '', 2: key = '', index } of node.text.matchAll(
      /\b(inputs?|data|secrets)\.(\w+)(?:\.\w+)?/g,
    )) {
      const known = root !== 'secrets' && (root === 'data' ? entries : inputs).has(key);
      const end = index + written.length;
      // Another tool's placeholder, whose braces are no part of the value that was meant.
      const opening = /(?:\$?\{\{|\$\{) {0,20}$/.exec(node.text.slice(Math.max(0, index - 23), index))?.[0];
      const closing = opening && /^ {0,20}\}\}?/.exec(node.text.slice(end, end + 22))?.[0];
      if (!known && !(closing && opening.startsWith('${{'))) continue;
      const reference = root === 'input' ? written.replace('input', 'inputs') : written;
      const [from, to] = closing ? [index - opening.length, end + closing.length] : [index, end];
      const parts = [node.text.slice(0, from), node.text.slice(to)].map(
        (part) => part && JSON.stringify(part),
      );
      const joined = [parts[0], reference, parts[1]].filter(Boolean).join(' + ');
      const expression = joined === reference ? joined : `'${excerpt(joined).replaceAll("'", "''")}'`;
      const message = `'${excerpt(node.text)}' is plain text, so '${excerpt(written)}' in it is not replaced`;
      report.warning(
        report.inside(node, index),
        'literal_reference',
        message,
        `For its value, write ${expression}. ${literalHint(node.text)}`,
      );
      break;
    }
  }
}
