import { type I32, i32, known, select } from "../../ir/values.js";
import type { Decoder } from "../decoder.js";
import type { Flags } from "../flags.js";
import { type Operand, operand, RegisterOperand } from "../operands.js";
import { maskOf, type Size, signed, unsigned, WORD } from "../sizes.js";

/** Moves the bits of a value by 0 to 63 places, sets the condition codes, and returns the result. */
type Shift = (flags: Flags, size: Size, value: I32, count: I32) => I32;

/** In the opcode's order: arithmetic, logical, rotate with X, rotate; each first right, then left. */
const SHIFTS: readonly Shift[] = [
  arithmeticRight,
  arithmeticLeft,
  logicalRight,
  logicalLeft,
  rotateExtendedRight,
  rotateExtendedLeft,
  rotateRight,
  rotateLeft,
];

export function shiftRegister(decoder: Decoder): void {
  const { opcode, size } = decoder;
  const count = opcode & 0x20 ? decoder.get(decoder.upperData).and(63) : decoder.quickCount;
  shift(decoder, (opcode >> 3) & 3, size, new RegisterOperand(decoder, size, decoder.lowerData), count);
}

export function shiftMemory(decoder: Decoder): void {
  shift(decoder, (decoder.opcode >> 9) & 3, WORD, operand(decoder, WORD), i32(1));
}

function shift(decoder: Decoder, kind: number, size: Size, target: Operand, count: I32): void {
  const isLeft = (decoder.opcode >> 8) & 1;
  target.write(SHIFTS[2 * kind + isLeft](decoder.flags, size, target.read(), count));
}

function arithmeticRight(flags: Flags, size: Size, value: I32, count: I32): I32 {
  const extended = signed(value, size);
  const carry = select(count, rightSigned(extended, count.sub(1)).and(1), 0);
  return finishShift(flags, rightSigned(extended, count), count, i32(0), carry);
}

function logicalRight(flags: Flags, size: Size, value: I32, count: I32): I32 {
  const bits = unsigned(value, size);
  return finishShift(flags, signed(right(bits, count), size), count, i32(0), right(bits, count.sub(1)).and(1));
}

function arithmeticLeft(flags: Flags, size: Size, value: I32, count: I32): I32 {
  const result = signed(left(value, count), size);
  const signChanged = rightSigned(result, count).ne(signed(value, size));
  return finishShift(flags, result, count, signChanged.shl(31), lastOutLeft(size, value, count));
}

function logicalLeft(flags: Flags, size: Size, value: I32, count: I32): I32 {
  return finishShift(flags, signed(left(value, count), size), count, i32(0), lastOutLeft(size, value, count));
}

function finishShift(flags: Flags, result: I32, count: I32, overflow: I32, carry: I32): I32 {
  flags.update(result, overflow, carry);
  flags.extend = known(count) ? carry : select(count, carry, flags.extend);
  return result;
}

function rotateRight(flags: Flags, size: Size, value: I32, count: I32): I32 {
  const result = signed(repeated(value, size).rotr(count), size);
  flags.update(result, 0, select(count, result.shrU(31), 0));
  return result;
}

function rotateLeft(flags: Flags, size: Size, value: I32, count: I32): I32 {
  const result = signed(repeated(value, size).rotl(count), size);
  flags.update(result, 0, select(count, result.and(1), 0));
  return result;
}

function rotateExtendedRight(flags: Flags, size: Size, value: I32, count: I32): I32 {
  // Going right is going left the rest of the way round. Eight turns exceed every count.
  return rotateExtendedLeft(flags, size, value, i32(8 * (8 * size + 1)).sub(count));
}

function rotateExtendedLeft(flags: Flags, size: Size, value: I32, count: I32): I32 {
  const ring = 8 * size + 1;
  const constant = known(count);
  const places = constant === undefined ? count.remU(ring) : i32(constant % ring);
  const wrapped = right(unsigned(value, size), i32(ring).sub(places));
  const throughExtend = left(flags.extend, places.sub(1));
  const result = signed(left(value, places).or(throughExtend).or(wrapped), size);
  flags.extend = select(places, lastOutLeft(size, value, places), flags.extend);
  flags.update(result, 0, flags.extend);
  return result;
}

/** Fills 32 bits with copies of the value, so that a 32-bit rotation rotates each. */
function repeated(value: I32, size: Size): I32 {
  const copies = 0xffffffff / maskOf(size);
  return copies === 1 ? value : unsigned(value, size).mul(copies);
}

function lastOutLeft(size: Size, value: I32, count: I32): I32 {
  return right(unsigned(value, size), i32(8 * size).sub(count)).and(1);
}

// WebAssembly wraps shift counts. In these three, a count outside 0 to 31 shifts every bit out.

function left(value: I32, count: I32): I32 {
  return select(inRange(count), value.shl(count), 0);
}

function right(value: I32, count: I32): I32 {
  return select(inRange(count), value.shrU(count), 0);
}

function rightSigned(value: I32, count: I32): I32 {
  return value.shrS(select(inRange(count), count, 31));
}

function inRange(count: I32): I32 {
  return count.and(~31).eqz();
}
