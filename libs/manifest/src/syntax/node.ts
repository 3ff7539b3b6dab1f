import { integer, isObject, type Json } from '@brickyard/values';
import { ANY, memberType, type PropType } from '../types/prop-type';
import { QuotingFault, type SyntaxFault } from './syntax-fault';

/** A place in a file's text. */
export interface At {
  offset: number;
}

export interface ScalarNode extends At {
  kind: 'scalar';
  value: null | boolean | string | number | bigint;
  /** A string's value, or how anything else was written. */
  text: string;
}

export interface ListNode extends At {
  kind: 'list';
  items: Node[];
}

/** A map's member. Its own offset is that of its key. */
export interface Member extends At {
  node: Node;
  /** Its value defines a YAML anchor, perhaps deep inside. */
  anchored?: boolean;
}

export interface MapNode extends At {
  kind: 'map';
  members: Map<string, Member>;
}

/** YAML or JSON, with aliases and merge keys resolved. An alias shares its anchor's node. */
export type Node = ScalarNode | ListNode | MapNode;

const INT64_END = 2n ** 63n;

/** A number stays text where reading it as one would lose something: a leading zero, or digits. */
export function numberNode(parsed: number | bigint, text: string, offset: number): ScalarNode {
  const fits =
    typeof parsed === 'bigint' ? -INT64_END <= parsed && parsed < INT64_END : Number.isFinite(parsed);
  if (!fits || /^[+-]?0\d/.test(text)) return { kind: 'scalar', value: text, text, offset };
  return { kind: 'scalar', value: typeof parsed === 'bigint' ? integer(parsed) : parsed + 0, text, offset };
}

export function addMember(map: MapNode, key: string, member: Member, faults: SyntaxFault[]): void {
  if (map.members.has(key)) {
    faults.push(
      new QuotingFault(
        `the key '${key}' is repeated`,
        'a key is repeated',
        member.offset,
        'Keep one of the two.',
      ),
    );
  } else map.members.set(key, member);
}

export function isNull(node: Node): boolean {
  return node.kind === 'scalar' && node.value === null;
}

/** The string that a node holds, if it holds one. */
export function stringOf(node: Node): string | undefined {
  return node.kind === 'scalar' && typeof node.value === 'string' ? node.value : undefined;
}

export function describeNode(node: Node): string {
  if (node.kind !== 'scalar') return `a ${node.kind}`;
  if (node.value === null) return 'empty';
  return typeof node.value === 'string' ? 'text' : node.text;
}

/** A node's value. Wherever `type` wants a string, a number or bool is the text that was written. */
export function valueOf(node: Node, type: PropType = ANY): Json {
  if (node.kind === 'scalar') return type.kind === 'string' && node.value !== null ? node.text : node.value;
  if (node.kind === 'list') return node.items.map((item, index) => valueOf(item, memberType(type, index)));
  return Object.fromEntries(
    [...node.members].map(([key, member]) => [key, valueOf(member.node, memberType(type, key))]),
  );
}

/** A node for a value that was never in a file. */
export function nodeOf(value: Json, offset = 0): Node {
  if (Array.isArray(value)) return { kind: 'list', offset, items: value.map((item) => nodeOf(item, offset)) };
  if (!isObject(value)) return { kind: 'scalar', offset, value, text: String(value) };
  const members = Object.entries(value).map(
    ([key, item]) => [key, { offset, node: nodeOf(item, offset) }] as const,
  );
  return { kind: 'map', offset, members: new Map(members) };
}
