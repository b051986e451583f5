// A user_desc as the editor's text boxes and the URL spell it.

import { decodeUserDesc, Flag, type UserDesc } from "../../src/area/index.js";
import { ExplainError, explain, hex } from "../../src/explain/index.js";

/** The four words of the structure, by the names they have in C and in the URL. */
export const WORDS = { entry_number: "entryNumber", base_addr: "base", limit: "limit", flags: "flags" } as const;
export type WordName = keyof typeof WORDS;
const WORD_NAMES = Object.keys(WORDS) as WordName[];

export const USUAL: UserDesc = {
  entryNumber: -1,
  base: 0x0804_c380,
  limit: 0xf_ffff,
  flags: Flag.SEG_32BIT | Flag.LIMIT_IN_PAGES | Flag.USEABLE,
};

export const WORD_HINT = "Write a 32-bit number, such as 4096 or 0x1000.";

export function spellWord(desc: UserDesc, name: WordName): string {
  return name === "entry_number" ? `${desc.entryNumber}` : hex(desc[WORDS[name]]);
}

/** Undefined unless `text` is a number that fits. */
export function withWord(desc: UserDesc, name: WordName, text: string): UserDesc | undefined {
  const value = /^(-?\d+|0x[\da-f]+)$/i.test(text.trim()) ? Number(text) : Number.NaN;
  if (!(value >= -(2 ** 31) && value < 2 ** 32)) return undefined;
  return { ...desc, [WORDS[name]]: name === "entry_number" ? value | 0 : value >>> 0 };
}

export function toParams(desc: UserDesc): Record<string, string> {
  return Object.fromEntries(WORD_NAMES.map((name) => [name, spellWord(desc, name)]));
}

export function fromParams(params: URLSearchParams): { desc: UserDesc; ignored: string[] } {
  let desc = USUAL;
  const ignored: string[] = [];
  for (const name of WORD_NAMES.filter((known) => params.has(known))) {
    const next = withWord(desc, name, params.get(name) as string);
    if (next) desc = next;
    else ignored.push(name);
  }
  return { desc, ignored };
}

/** Whatever `threadarea explain` reads as a user_desc, or else why not. */
export function fromPasted(text: string): UserDesc | string {
  try {
    const { kind, summary, fields } = explain(text);
    if (kind !== "user_desc") return `That is no user_desc. ${summary}.`;
    return decodeUserDesc(Uint8Array.from(`${fields.bytes}`.split(" "), (byte) => Number.parseInt(byte, 16)));
  } catch (error) {
    if (error instanceof ExplainError) return error.message;
    throw error;
  }
}
