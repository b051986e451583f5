import { type I32, select } from "../../ir/values.js";
import type { Decoder } from "../decoder.js";
import { operand, RegisterOperand } from "../operands.js";
import { BYTE, LONG, type Size, signed, WORD } from "../sizes.js";
import { compare } from "./arithmetic.js";

// Threads take turns between instructions, so each of these is atomic as it stands. Like a 68040, they write even when
// the comparison fails, and so fault on read-only memory either way.

export function testAndSet(decoder: Decoder): void {
  const target = operand(decoder, BYTE);
  const value = target.read();
  target.write(value.or(0x80));
  decoder.flags.test(signed(value, BYTE));
}

export function compareAndSwap(decoder: Decoder, size: Size): void {
  const extension = decoder.fetchWord();
  const target = operand(decoder, size);
  const found = signed(target.read(), size);
  const expected = signed(decoder.get(extension & 7), size);
  target.write(select(found.eq(expected), replacement(decoder, extension), found));
  new RegisterOperand(decoder, size, extension & 7).write(found);
  compare(decoder.flags, size, found, expected);
}

export function compareAndSwapTwo(decoder: Decoder): void {
  const size = decoder.opcode & 0x200 ? LONG : WORD;
  const [first, second] = [decoder.fetchWord(), decoder.fetchWord()].map((extension) => {
    const address = decoder.get(extension >> 12);
    decoder.builder.probeWrite(address, size);
    const found = signed(decoder.load(address, size), size);
    return { extension, address, found, expected: signed(decoder.get(extension & 7), size) };
  });
  const firstEqual = first.found.eq(first.expected);
  const bothEqual = firstEqual.and(second.found.eq(second.expected));
  for (const { extension, address, found } of [first, second]) {
    decoder.store(address, size, select(bothEqual, replacement(decoder, extension), found));
  }
  // A register named twice gets the first operand.
  for (const { extension, found } of [second, first]) new RegisterOperand(decoder, size, extension & 7).write(found);
  const found = select(firstEqual, second.found, first.found);
  compare(decoder.flags, size, found, select(firstEqual, second.expected, first.expected));
}

function replacement(decoder: Decoder, extension: number): I32 {
  return decoder.get((extension >> 6) & 7);
}
