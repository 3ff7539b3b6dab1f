import { own } from '@brickyard/values';
import type { Wire } from '../expressions/value-reader';
import type { Package } from '../model/package';
import { parseType } from '../types/prop-type';

/** To CloudFormation a list is text with commas, which is also the only form in which a stack can output one. */
export function takesCommas(child: Package | undefined, prop: string): boolean {
  return (
    child?.native?.type === 'cloudformation' &&
    parseType(own(child.props, prop)?.type ?? 'any')?.kind === 'list'
  );
}

/** Splits each text output that is passed straight to such a list. */
export function splitTextOutputs(entries: Map<string, { child?: Package; props: Map<string, Wire> }>): void {
  for (const { child, props } of entries.values()) {
    for (const [name, wire] of props) {
      const [id = '', output = '', deeper] = wire.direct?.root === 'Data' ? wire.direct.path : [];
      const isText = deeper === undefined && own(entries.get(id)?.child?.outs, output)?.type === 'string';
      if (!isText || !takesCommas(child, name)) continue;
      // An output's declared type is not enforced, so it may be a list after all.
      const { text } = wire;
      const items = `${text} == '' ? [] : map(split(${text}, ','), trim(#))`;
      props.set(name, { ...wire, text: `type(${text}) == 'string' ? (${items}) : ${text}` });
    }
  }
}
