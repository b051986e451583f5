/** Control characters, line and paragraph separators, and the marks that reorder text. */
// biome-ignore lint/suspicious/noControlCharactersInRegex: finding them is the purpose
const UNSAFE = /[\x00-\x1f\x7f-\x9f\u061c\u200e\u200f\u2028-\u202e\u2066-\u2069]/g;

const NAMED_ESCAPES: Readonly<Record<string, string>> = { "\n": "\\n", "\r": "\\r", "\t": "\\t" };

function unicodeEscape(character: string): string {
  return `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;
}

/** Untrusted text as one line that a terminal shows and does not obey. */
export function printable(text: string): string {
  return text.replace(UNSAFE, (unsafe) => NAMED_ESCAPES[unsafe] ?? unicodeEscape(unsafe).replace("u00", "x"));
}

/** Indented JSON that is as safe for a terminal: JSON.stringify leaves C1 controls and reordering marks raw. */
export function printableJson(value: unknown): string {
  return JSON.stringify(value, undefined, 2).replace(/[\x7f-\uffff]/g, (raw) => raw.replace(UNSAFE, unicodeEscape));
}
