import { ADDRESS_REGISTER, modeOf } from "./addressing.js";
import type { Instruction } from "./decoder.js";
import { ENCODINGS, type Encoding } from "./table.js";

const SIZE_BITS = 0xc0;

interface Matcher {
  readonly mask: number;
  readonly bits: number;
  readonly sized: boolean;
  readonly modes: number | undefined;
  readonly instruction: Instruction;
}

/** For each value of an opcode's top four bits, the encodings that start so. Filled in as they are met. */
const lines = new Array<Matcher[] | undefined>(16);

export function instructionFor(opcode: number): Instruction | undefined {
  const line = opcode >> 12;
  lines[line] ??= ENCODINGS.filter(([pattern]) => Number.parseInt(pattern, 2) === line).map(toMatcher);
  return lines[line].find((matcher) => (opcode & matcher.mask) === matcher.bits && allows(matcher, opcode))
    ?.instruction;
}

function toMatcher([pattern, instruction, modes]: Encoding): Matcher {
  return { ...patternBits(pattern), sized: pattern.includes("ss"), modes, instruction };
}

/** Which bits a pattern fixes, and to what. */
export function patternBits(pattern: string): { mask: number; bits: number } {
  let mask = 0;
  let bits = 0;
  for (const symbol of pattern.replaceAll(" ", "")) {
    mask = 2 * mask + Number(symbol === "0" || symbol === "1");
    bits = 2 * bits + Number(symbol === "1");
  }
  return { mask, bits };
}

function allows({ sized, modes }: Matcher, opcode: number): boolean {
  const size = opcode & SIZE_BITS;
  if (sized && size === SIZE_BITS) return false;
  if (modes === undefined) return true;
  return (modeOf(opcode) & (sized && size === 0 ? modes & ~ADDRESS_REGISTER : modes)) !== 0;
}
