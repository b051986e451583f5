import { ADDRESS_LIMIT_64 } from "../base/layout.js";
import { I32, I64, i32 } from "../ir/values.js";
import { WRITE } from "../memory/guest-memory.js";
import { exceptionCode, STACK_FAULT } from "./exceptions.js";
import { BASE_REGISTER, RM, SCALE } from "./fields.js";
import type { Instruction } from "./instruction.js";
import {
  ALIGNMENT_CHECKED,
  BASE,
  CS,
  DS,
  descriptorCacheOf,
  EBP,
  EBX,
  EDI,
  ESI,
  ESP,
  FIRST,
  FS,
  READ_SPAN,
  SEGMENTED,
  SS,
  WRITE_SPAN,
} from "./layout.js";
import { low, signedAs, unsignedAs, type Word } from "./word.js";

const REGISTERS_16 = [[EBX, ESI], [EBX, EDI], [EBP, ESI], [EBP, EDI], [ESI], [EDI], [EBP], [EBX]];

/**
 * Fetches the rest of a memory operand with 32-bit or 64-bit addressing, and sets the instruction's offset and segment.
 * `trailing` bytes of the instruction follow it.
 */
export function decodeAddress(insn: Instruction, trailing: number): void {
  const { b, mod, registers, addressSize, baseField, indexField } = insn;
  const { code } = b;
  const hasSib = code.is(insn.rmField.at, RM, ESP);
  const at = hasSib ? insn.skipByte() : insn.rmField.at;
  baseField.at = indexField.at = at;
  const hasIndex = hasSib && !indexField.is(code, ESP);
  const hasBase = mod !== 0 || !code.is(at, BASE_REGISTER, EBP);
  let sum: Word;
  if (hasBase) sum = registers.get(baseField, addressSize);
  else if (insn.isLong && !hasSib) sum = instructionEnd(insn, 4 + trailing);
  else sum = addressSize === 8 ? code.noRegister(I64) : code.noRegister();
  if (hasIndex) {
    const index: Word = registers.get(indexField, addressSize);
    sum = sum.add(index.shl(unsignedAs(addressSize, code.unsigned(at, SCALE))));
  }
  const displacement = mod === 0 && hasBase ? code.constant(0) : insn.immediate(mod === 1 ? 1 : 4);
  insn.offset = sum.add(signedAs(addressSize, displacement));
  const usesStack = b.hasMode(SEGMENTED) && hasBase && (baseField.is(code, ESP) || baseField.is(code, EBP));
  insn.segment = insn.segmentOr(usesStack ? SS : DS);
}

/**
 * The address that RIP-relative operands count from. The length is an operand, so that instructions of different
 * lengths share a handler.
 */
function instructionEnd({ b, next, addressSize }: Instruction, bytesLeft: number): Word {
  return unsignedAs(addressSize, b.at64(b.pc).add(b.code.constant(next + bytesLeft - b.pc).toI64U()));
}

export function decodeAddress16(insn: Instruction): void {
  const absolute = insn.mod === 0 && insn.rm === 6;
  const parts = absolute ? [] : REGISTERS_16[insn.rm];
  const displacement = insn.mod === 1 ? insn.fetch(1) : insn.mod === 2 || absolute ? insn.fetch(2) : 0;
  insn.offset = parts.reduce((sum, part) => sum.add(insn.registers.get(part)), i32(displacement)).and(0xffff);
  insn.segment = insn.segmentOr(parts[0] === EBP ? SS : DS);
}

/** Whether offsets in a segment are known to be linear addresses that need no check. */
export function isFlat({ b, isLong }: Instruction, segment: number): boolean {
  return segment < FS && (isLong || !b.hasMode(SEGMENTED));
}

/** For code that is not 64-bit. */
export function segmentBase(insn: Instruction, segment: number): I32 {
  return isFlat(insn, segment) ? i32(0) : insn.b.loadState(I32, descriptorCacheOf(segment) + BASE);
}

/** The address of some bytes in a segment, once that allows READ or WRITE access to them. */
export function linearAddress(
  insn: Instruction,
  segment: number,
  offset: Word,
  bytes: number,
  right: number,
  alignment: number = alignmentOf(bytes),
): Word {
  insn.segmentsUsed |= 1 << segment;
  const address = addressIn(insn, segment, offset, bytes, right);
  const { b } = insn;
  if (b.hasMode(ALIGNMENT_CHECKED) && alignment > 1) b.trapIf(low(address).and(alignment - 1), "alignment");
  return address;
}

/**
 * The alignment that AC demands of an operand. Vectors have their own rule, and an x87 image is aligned as its fields.
 */
function alignmentOf(bytes: number): number {
  if (bytes % 16 === 0) return 1;
  return bytes === 10 ? 8 : bytes & -bytes;
}

function addressIn(insn: Instruction, segment: number, offset: Word, bytes: number, right: number): Word {
  if (!insn.isLong) return checkedAddress(insn, segment, offset as I32, bytes, right);
  const whole = unsignedAs(8, offset);
  return segment < FS ? whole : insn.b.loadState(I64, descriptorCacheOf(segment) + BASE).add(whole);
}

/**
 * One comparison refuses a null selector, a write to a read-only segment, and an offset beyond either kind of limit.
 */
function checkedAddress(insn: Instruction, segment: number, offset: I32, bytes: number, right: number): I32 {
  if (isFlat(insn, segment) && !(segment === CS && right === WRITE)) return offset;
  const { b } = insn;
  const descriptor = descriptorCacheOf(segment);
  const reach = offset
    .sub(b.loadState(I32, descriptor + FIRST))
    .toI64U()
    .add(bytes);
  const refused = reach.gtU(b.loadState(I64, descriptor + (right === WRITE ? WRITE_SPAN : READ_SPAN)));
  if (segment === SS) b.trapIf(refused, "exception", exceptionCode(STACK_FAULT));
  else b.trapIf(refused, "protection");
  return segmentBase(insn, segment).add(offset);
}

export function isCanonical(address: number): boolean {
  return address < ADDRESS_LIMIT_64 && address >= -ADDRESS_LIMIT_64;
}

/** Whether bits 47 to 63 differ among themselves. */
export function isNotCanonical(address: I64): I32 {
  return address.shl(16).shrS(16).ne(address);
}
