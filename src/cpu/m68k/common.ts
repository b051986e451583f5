/** The instructions that get templates. */

import type { CodeReader } from "../ir/code-reader.js";
import type { Frequency } from "../ir/front-end.js";
import { readOpcode } from "./decoder.js";
import { patternBits } from "./lookup.js";

/** Patterns are as in the table of encodings. The first match wins. */
// biome-ignore format: a table
const PATTERNS: readonly (readonly [Frequency, ...string[]])[] = [
  ["frequent",
    "0010 .... .... ....", "0110 .... .... ....", "0111 ...0 .... ....", // move.l, branches, moveq
    "0001 ...0 00.. ....", "0001 .... ..00 0...", "0011 ...0 0.00 ....", "0011 ...0 0.10 1...", // move.b, move.w
    "0100 ...1 11.. ....", "0100 1000 01.. ....", // lea, pea, swap, extb
    "0100 1110 1... ....", "0100 1110 0101 ....", "0100 1110 0111 0101", // jsr, jmp, link, unlk, rts
    "0100 1010 .0.. ....", "0100 0010 ..00 0...", "0100 0010 10.. ....", // tst, clr
    "0101 .... 100. ....", "0101 .... 1010 1...", "0101 .... 0100 1...", // addq, subq
    "0000 1100 .000 0...", "0000 .010 1000 0...", "0000 0110 1000 0...", // cmpi, andi, eori, addi
    "1..1 ...0 100. ....", "1..1 ...0 1010 1...", "1..1 ...1 1100 ....", "1..1 ...1 1110 1...", // sub, cmp, add
    "1.00 ...0 1000 0...", "1011 ...1 1000 0...", "1110 .... 10.0 1...", // or, and, eor, logical shifts
  ],
  ["common",
    "00.1 ...0 0... ....", "00.1 .... ..00 ....", "00.1 .... ..11 1100", "00.1 ...0 1101 1...",
    "0100 1010 01.. ....", "0100 0010 0... ....", // the other moves, tests and clears
    "0000 ..00 0..0 0...", "0000 0.10 0..0 0...", "0000 0..0 10.0 ....", "0000 1100 .... ....", "0000 1000 00.. ....",
    "0100 01.0 ..00 0...", "0100 1000 1.00 0...", "0100 1110 0111 0001", // neg, not, ext, nop
    "0101 .... 0.00 0...", "0101 .... 10.. ....", "0101 .... 1100 0...", "0101 0001 1100 1...", // and scc, dbra
    "1..1 .... 1... ....", "1.00 .... 10.. ....", "1011 ...0 0... ....", "1.0. ...0 0.00 0...",
    "1110 .... 10.0 0...", "1110 .... 1001 1...", "1110 .... 0.00 1...",
  ],
];

const matchers = PATTERNS.flatMap(([frequency, ...patterns]) => patterns.map((text) => ({ frequency, text })));
let parsed: { frequency: Frequency; mask: number; bits: number }[] | undefined;

export function frequencyOf(code: CodeReader, pc: number): Frequency | undefined {
  parsed ??= matchers.map(({ frequency, text }) => ({ frequency, ...patternBits(text) }));
  const opcode = readOpcode(code, pc);
  return parsed.find(({ mask, bits }) => (opcode & mask) === bits)?.frequency;
}
