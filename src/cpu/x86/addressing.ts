import { WRITE } from "../memory.js";
import type { Builder } from "../translator/builder.js";
import { I32, I64, i32 } from "../translator/values.js";
import { exceptionCode, STACK_FAULT } from "./exceptions.js";
import { BASE_REGISTER, INDEX, RM, SCALE } from "./fields.js";
import type { Instruction } from "./instruction.js";
import {
  BASE,
  CS,
  DS,
  EBP,
  EBX,
  EDI,
  ESI,
  ESP,
  FIRST,
  FS,
  GENERAL,
  READ_SPAN,
  SEGMENTED,
  SS,
  segmentRecord,
  WRITE_SPAN,
} from "./layout.js";

const REGISTERS_16 = [[EBX, ESI], [EBX, EDI], [EBP, ESI], [EBP, EDI], [ESI], [EDI], [EBP], [EBX]];

/** Fetches the rest of a memory operand with 32-bit addressing, and sets the instruction's offset and segment. */
export function decodeAddress32(insn: Instruction): void {
  const { b, mod } = insn;
  const { code } = b;
  const hasSib = code.is(insn.rmField.at, RM, ESP);
  const at = hasSib ? insn.skipByte() : insn.rmField.at;
  const hasIndex = hasSib && !code.is(at, INDEX, ESP);
  const isAbsolute = mod === 0 && code.is(at, BASE_REGISTER, EBP);
  const base = isAbsolute ? code.noRegister() : b.get(code.register(at, BASE_REGISTER, GENERAL));
  const sum = hasIndex ? base.add(b.get(code.register(at, INDEX, GENERAL)).shl(code.unsigned(at, SCALE))) : base;
  insn.offset = sum.add(mod === 0 && !isAbsolute ? code.constant(0) : insn.immediate(mod === 1 ? 1 : 4));
  const usesStack = b.hasMode(SEGMENTED) && !isAbsolute && [ESP, EBP].includes(code.bits(at, BASE_REGISTER));
  insn.segment = insn.segmentOr(usesStack ? SS : DS);
}

export function decodeAddress16(insn: Instruction): void {
  const absolute = insn.mod === 0 && insn.rm === 6;
  const parts = absolute ? [] : REGISTERS_16[insn.rm];
  const displacement = insn.mod === 1 ? insn.fetch(1) : insn.mod === 2 || absolute ? insn.fetch(2) : 0;
  insn.offset = parts.reduce((sum, part) => sum.add(insn.registers.get(part)), i32(displacement)).and(0xffff);
  insn.segment = insn.segmentOr(parts[0] === EBP ? SS : DS);
}

/** Whether offsets in a segment are known to be linear addresses that need no check. */
export function isFlat(b: Builder, segment: number): boolean {
  return segment < FS && !b.hasMode(SEGMENTED);
}

export function segmentBase(b: Builder, segment: number): I32 {
  return isFlat(b, segment) ? i32(0) : b.loadState(I32, segmentRecord(segment) + BASE);
}

/** One comparison refuses a null selector, a write to a read-only segment, and an offset beyond either kind of limit. */
export function linearAddress(b: Builder, segment: number, offset: I32, bytes: number, right: number): I32 {
  if (isFlat(b, segment) && !(segment === CS && right === WRITE)) return offset;
  const record = segmentRecord(segment);
  const reach = offset
    .sub(b.loadState(I32, record + FIRST))
    .toI64U()
    .add(BigInt(bytes));
  const refused = reach.gtU(b.loadState(I64, record + (right === WRITE ? WRITE_SPAN : READ_SPAN)));
  if (segment === SS) b.trapIf(refused, "exception", exceptionCode(STACK_FAULT));
  else b.trapIf(refused, "protection");
  return segmentBase(b, segment).add(offset);
}
