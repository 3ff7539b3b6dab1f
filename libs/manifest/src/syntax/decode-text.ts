// Node 20's TextDecoder reads Windows-1252 as Latin-1, which lacks these 32 characters.
const WINDOWS_1252 = '€\u0081‚ƒ„…†‡ˆ‰Š‹Œ\u008dŽ\u008f\u0090‘’“”•–—˜™š›œ\u009džŸ';
/** Western letters and punctuation in UTF-8, which nobody types as Windows-1252. */
const UTF8_SEQUENCE =
  /[\u00c2\u00c3][\u0080-\u00bf]|\u00e2[\u0080-\u0086][\u0080-\u00bf]|^\u00ef\u00bb\u00bf/;

/** Shows that a guess was wrong: Western text rarely has three special letters in a row, and other scripts do at once. */
export const OTHER_SCRIPT = /\P{ASCII}{3}/u;

/** `guessed`: it was no Unicode, and so was taken for Windows-1252. */
export type Decoded = { ok: true; text: string; guessed?: boolean } | { ok: false; reason: string };

/** A text file as any editor may have saved it, with `\n` line ends and no byte-order mark. */
export function decodeText(content: Uint8Array | string): Decoded {
  const decoded: Decoded = typeof content === 'string' ? { ok: true, text: content } : decode(content);
  if (!decoded.ok) return decoded;
  let { text } = decoded;
  // DOS tools end a file with Ctrl-Z.
  if (text.endsWith('\u001a')) text = text.slice(0, -1);
  if (text.includes('\0')) return { ok: false, reason: 'it holds NUL bytes, so it is not text' };
  return { ...decoded, text: text.replace(/^\ufeff+/, '').replace(/\r\r?\n|\r/g, '\n') };
}

function decode(bytes: Uint8Array): Decoded {
  const [a, b, c, d] = bytes;
  if ((a === 0 && b === 0) || (c === 0 && d === 0)) {
    return { ok: false, reason: 'it is in UTF-32 or is not text' };
  }
  const littleEndian = (a === 0xff && b === 0xfe) || b === 0;
  if (littleEndian || (a === 0xfe && b === 0xff) || a === 0) {
    const text = strictly(littleEndian ? 'utf-16le' : 'utf-16be', bytes);
    return text === undefined ? { ok: false, reason: 'it is damaged UTF-16' } : { ok: true, text };
  }
  const text = strictly('utf-8', bytes);
  if (text !== undefined) return { ok: true, text };
  const latin = new TextDecoder('utf-16le').decode(Uint16Array.from(bytes));
  if (UTF8_SEQUENCE.test(latin)) return { ok: false, reason: 'it mixes UTF-8 with another encoding' };
  return {
    ok: true,
    guessed: true,
    text: latin.replace(/[\u0080-\u009f]/g, (char) => WINDOWS_1252.charAt(char.charCodeAt(0) - 0x80)),
  };
}

function strictly(encoding: string, bytes: Uint8Array): string | undefined {
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    return undefined;
  }
}
