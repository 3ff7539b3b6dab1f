import type { ResourceChange } from '@brickyard/contracts';
import { type Json, SEALED_TEXT, someLeaf } from '@brickyard/values';
import { SHORTEST_SECRET } from '../masking/forms';

/** Anything shorter is part of too many words, and counts only where it stands alone. */
const SHORTEST_INSIDE = 3;

/** The texts in sealed values that are too short for the masker, such as a PIN. */
export function shortTexts(sealed: Json): string[] {
  const found: string[] = [];
  someLeaf(sealed, (leaf) => {
    const text = leaf === null ? '' : String(leaf);
    if (text !== '' && text.length < SHORTEST_SECRET) found.push(text, Buffer.from(text).toString('base64'));
    return false;
  });
  return found;
}

/** For a tool whose plan does not mark what is sensitive: hides both sides of each attribute that holds a text. */
export function hideTexts(changes: ResourceChange[], texts: readonly string[]): ResourceChange[] {
  if (texts.length === 0) return changes;
  const holds = (shown: string): boolean =>
    texts.some((text) =>
      text.length < SHORTEST_INSIDE
        ? shown === text || shown.split(/[^\p{L}\p{N}]+/u).includes(text)
        : shown.includes(text),
    );
  const hide = (side: Json | undefined): Json | undefined => (side === undefined ? side : SEALED_TEXT);
  return changes.map((change) => ({
    ...change,
    attributes: change.attributes.map((attribute) => {
      const { before, after } = attribute;
      return someLeaf([before ?? null, after ?? null], (leaf) => leaf !== null && holds(String(leaf)))
        ? { ...attribute, before: hide(before), after: hide(after) }
        : attribute;
    }),
  }));
}
