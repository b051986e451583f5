import { field } from "../../ir/code-reader.js";
import { type I32, I64, type V128, v128 } from "../../ir/values.js";
import { READ, WRITE } from "../../memory/guest-memory.js";
import type { RegisterField } from "../fields.js";
import type { Handler, Instruction } from "../instruction.js";
import { XMM } from "../layout.js";
import { low, type Word } from "../word.js";
import { beginMmx, enterMmx, readMmx, writeMmx } from "../x87/index.js";

export const ZERO = v128(new Uint8Array(16));

/** Either register file. An MMX value travels in the low half of a vector. */
export interface Unit {
  readonly bytes: number;
  get(insn: Instruction, name: RegisterField): V128;
  set(insn: Instruction, name: RegisterField, value: V128): void;
}

export const SSE: Unit = {
  bytes: 16,
  get: ({ b }, name) => b.get(name.choose(b.code, XMM)),
  set: ({ b }, name, value) => b.set(name.choose(b.code, XMM), value),
};

export const MMX: Unit = {
  bytes: 8,
  get: ({ b }, { at, bits }) => readMmx(b, b.code.bits(at, bits)).splat(),
  set: ({ b }, { at, bits }, value) => writeMmx(b, b.code.bits(at, bits), value.laneI64(0)),
};

/** Adds what every instruction that names an MMX register does to the x87. */
export function usingMmx(handler: Handler): Handler {
  return (insn) => {
    beginMmx(insn.b);
    handler(insn);
    enterMmx(insn.b);
  };
}

export const UNALIGNED = false;

function vectorAddress(insn: Instruction, bytes: number, right: number, aligned: boolean): Word {
  return aligned && bytes === 16 ? alignedAddress(insn, bytes, right) : insn.address(bytes, right);
}

export function alignedAddress(insn: Instruction, bytes: number, right: number): Word {
  const address = insn.address(bytes, right);
  insn.b.trapIf(low(address).and(15), "protection");
  return address;
}

/** The r/m operand: a whole register, or 2, 4, 8 or 16 bytes of memory followed by zeros. */
export function source(insn: Instruction, unit: Unit, bytes: number = unit.bytes, aligned: boolean = true): V128 {
  if (insn.isRegister) return unit.get(insn, insn.rmField);
  const { b } = insn;
  const address = vectorAddress(insn, bytes, READ, aligned);
  if (bytes === 16) return b.loadV128(address);
  if (bytes === 2) return ZERO.withI32(0, b.load16(address));
  // As floats, they go straight to the host's vector registers, and keep every bit.
  return bytes === 8 ? ZERO.withF64(0, b.loadF64(address)) : ZERO.withF32(0, b.loadF32(address));
}

/** Stores the low 4, 8 or 16 bytes to the memory operand. */
export function store(insn: Instruction, value: V128, bytes: number, aligned: boolean = true): void {
  const { b } = insn;
  const address = vectorAddress(insn, bytes, WRITE, aligned);
  if (bytes === 16) b.storeV128(address, value);
  else if (bytes === 8) b.storeF64(address, value.laneF64(0));
  else b.storeF32(address, value.laneF32(0));
}

/** The low bits of the immediate byte, where the others mean nothing: each bit that is read doubles the templates. */
export function selector(insn: Instruction, bits: number): number {
  return insn.b.code.bits(insn.skipByte(), field(1, 0, bits));
}

/** The immediate byte, where it does not steer the description. */
export function immediateByte(insn: Instruction): I32 {
  return insn.immediate(1).and(0xff);
}

/** A vector with an integer in its lowest lane, and zeros above. */
export function fromWord(value: Word): V128 {
  return value instanceof I64 ? ZERO.withI64(0, value) : ZERO.withI32(0, value);
}

export function wordAt(vector: V128, size: 4 | 8, lane: number = 0): Word {
  return size === 8 ? vector.laneI64(lane) : vector.laneI32(lane);
}

/** The instruction `reg = operation(reg, r/m)`. */
export function combine(
  unit: Unit,
  operation: (left: V128, right: V128, insn: Instruction) => V128,
  sourceBytes: number = unit.bytes,
): Handler {
  return (insn) =>
    unit.set(insn, insn.regField, operation(unit.get(insn, insn.regField), source(insn, unit, sourceBytes), insn));
}

/** Builds a vector of lanes `width` bytes wide. Lane numbers run on from the first vector into the second. */
export function pickLanes(first: V128, second: V128, width: number, choose: (lane: number) => number): V128 {
  const indices = new Uint8Array(16);
  for (let byte = 0; byte < 16; byte++) indices[byte] = choose(Math.floor(byte / width)) * width + (byte % width);
  return first.shuffle(second, indices);
}

/** `vector` with its lowest bytes taken from `low`. */
export function withLow(vector: V128, low: V128, bytes: number): V128 {
  if (bytes === 16) return low;
  return bytes === 8 ? vector.withF64(0, low.laneF64(0)) : vector.withF32(0, low.laneF32(0));
}

/** Takes each bit from `ifSet` or `ifClear`, by the mask. */
export function blend(mask: V128, ifSet: V128, ifClear: V128): V128 {
  return ifSet.binary("and", mask).binary("or", ifClear.binary("andnot", mask));
}

/** Two MMX values side by side. */
export function joinHalves(lower: V128, upper: V128): V128 {
  return pickLanes(lower, upper, 8, (lane) => 2 * lane);
}

/** The even lanes of two vectors, and the odd ones. */
export function deinterleave(first: V128, second: V128, width: number): V128[] {
  return [0, 1].map((parity) => pickLanes(first, second, width, (lane) => 2 * lane + parity));
}
