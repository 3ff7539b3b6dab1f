/** Plain data. An integer beyond 2^53 is a `bigint`; every other number is a `number`. */
export type Json = null | boolean | string | number | bigint | Json[] | JsonObject;
export interface JsonObject {
  [key: string]: Json;
}

/** Plain data in which any member may be unknown or sealed. */
export type Value = null | boolean | string | number | bigint | Unknown | Sealed | Value[] | ValueObject;
export interface ValueObject {
  [key: string]: Value;
}

/** A value that is known only after apply. */
export class Unknown {
  static readonly value: Unknown = new Unknown();
  private readonly unknown = true;
  private constructor() {}
}
export const UNKNOWN: Unknown = Unknown.value;

/** How the secret-store obtains a sealed value. A recipe never holds a secret's plaintext. */
export type Recipe =
  /** One version of a collection's secret. */
  | { kind: 'secret'; collectionId: string; name: string; version: number }
  /** A sensitive input or output that the secret-store keeps. Equal values of one environment share an id. */
  | { kind: 'stored'; id: string }
  /** An expression over `scope`, which holds only what it refers to. `now` is set if it calls `now()`. */
  | { kind: 'expression'; source: string; scope: ValueObject; now?: string }
  /** `value`, converted to a declared type and checked once it is open. `label` names it in an error. */
  | { kind: 'typed'; value: Value; type: string; allowed?: Json[]; label: string }
  /** One text made of these parts, those that are not text as JSON. */
  | { kind: 'joined'; value: Value }
  /** A value that is stored in clear elsewhere, such as a default, but feeds something sensitive. */
  | { kind: 'hidden'; value: Value };

/** A value that only the secret-store can open. */
export class Sealed {
  private readonly sealed = true;
  constructor(readonly recipe: Recipe) {}
}

export function isObject(value: Json | undefined): value is JsonObject;
export function isObject(value: Value | undefined): value is ValueObject;
export function isObject(value: unknown): value is Record<string, unknown>;
export function isObject(value: unknown): boolean {
  return (
    typeof value === 'object' &&
    value !== null &&
    !Array.isArray(value) &&
    !(value instanceof Unknown) &&
    !(value instanceof Sealed)
  );
}
