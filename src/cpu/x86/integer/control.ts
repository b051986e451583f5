/** Jumps, calls and returns within the code segment. */

import { I32, type I64, i32, known } from "../../ir/values.js";
import { isFlat, isNotCanonical, segmentBase } from "../addressing.js";
import { EQUAL } from "../flags.js";
import type { Instruction } from "../instruction.js";
import { CODE_16, CS, descriptorCacheOf, ECX, ESP, LAST, SEGMENTED, STEPPING } from "../layout.js";
import { low, type Size, signedAs, type Word } from "../word.js";

/** `mov (%esp), %eax; ret`, and the bits of it that name the register. */
const PC_THUNK = 0xc324048b;
const PC_THUNK_REGISTER = 0x3800;

const ALWAYS = i32(1);

export function checkCodeLimit({ b }: Instruction, offset: I32, isTaken: I32 = ALWAYS): void {
  b.trapIf(offset.gtU(b.loadState(I32, descriptorCacheOf(CS) + LAST)).and(isTaken), "protection");
}

/** The program counter is linear, but programs see offsets in the code segment. */
function linearTarget(insn: Instruction, target: Word, isTaken: I32 = ALWAYS): Word {
  if (insn.isLong) {
    insn.b.trapIf(isNotCanonical(target as I64), "protection");
    return target;
  }
  const offset = insn.zeroExtend(low(target));
  if (!isFlat(insn, CS)) checkCodeLimit(insn, offset, isTaken);
  return offset.add(segmentBase(insn, CS));
}

export function returnOffset(insn: Instruction): Word {
  return insn.isLong ? insn.b.at64(insn.next) : insn.b.at(insn.next).sub(segmentBase(insn, CS));
}

/**
 * Where a branch goes, and where it would go if offsets did not wrap round. Only the latter is always a fixed address.
 */
interface RelativeTarget {
  readonly exact: Word;
  readonly unwrapped: Word;
}

function relativeTarget(insn: Instruction, size: Size, isTaken: I32 = ALWAYS): RelativeTarget {
  const displacement = insn.immediate(size);
  const { b, next } = insn;
  // So that short and long branches share the interpreter's code.
  const length = b.code.constant(next - b.pc, 2);
  if (insn.isLong) return fixedTarget(b.at64(b.pc).add(length.toI64U()).add(signedAs(8, displacement)));
  const unwrapped = b.at(b.pc).add(length).add(low(displacement));
  if (isFlat(insn, CS)) return fixedTarget(insn.zeroExtend(unwrapped));
  const exact = linearTarget(insn, unwrapped.sub(segmentBase(insn, CS)), isTaken);
  return insn.size === 2 ? { exact, unwrapped } : fixedTarget(unwrapped);
}

function fixedTarget(address: Word): RelativeTarget {
  return { exact: address, unwrapped: address };
}

function branch(insn: Instruction, size: Size, isTaken: I32 = ALWAYS): void {
  const { b } = insn;
  const { exact, unwrapped } = relativeTarget(insn, size, isTaken);
  if (exact === unwrapped) {
    b.branchIf(isTaken, exact);
    return;
  }
  b.branchIf(isTaken.eqz(), insn.next);
  b.branchIf(exact.eq(unwrapped), unwrapped);
  b.jump(exact);
}

export function jmp(insn: Instruction): void {
  branch(insn, insn.size);
}

export function jmpShort(insn: Instruction): void {
  branch(insn, 1);
}

export function jmpIndirect(insn: Instruction): void {
  insn.b.jump(linearTarget(insn, insn.read()));
}

export function jcc(insn: Instruction): void {
  branch(insn, insn.size, insn.flags.condition(insn.opcode & 15));
}

export function jccShort(insn: Instruction): void {
  branch(insn, 1, insn.flags.condition(insn.opcode & 15));
}

export function jecxz(insn: Instruction): void {
  branch(insn, 1, insn.registers.unsigned(ECX, insn.addressSize).eqz());
}

/** loopne (E0), loope (E1) and loop (E2). */
export function loop(insn: Instruction): void {
  const { registers, addressSize, opcode } = insn;
  registers.set(ECX, addressSize, registers.get(ECX, addressSize).sub(1));
  const more = registers.unsigned(ECX, addressSize).ne(0);
  branch(insn, 1, opcode === 0xe2 ? more : more.and(insn.flags.condition(opcode & 1 ? EQUAL : EQUAL + 1)));
}

/** Position-independent 32-bit code calls only to learn its own address. Such calls are followed on the spot. */
export function call(insn: Instruction): void {
  const target = relativeTarget(insn, insn.size).exact;
  insn.push(returnOffset(insn));
  const fixed = target instanceof I32 ? known(target) : undefined;
  if (fixed === (insn.next | 0)) return;
  const receiver = fixed === undefined ? undefined : pcThunkRegister(insn, fixed >>> 0);
  if (receiver === undefined) {
    insn.b.call(target, insn.next);
    return;
  }
  insn.moveStack(4);
  insn.registers.set(receiver, 4, insn.next);
}

function pcThunkRegister({ b, size }: Instruction, target: number): number | undefined {
  if (size !== 4 || b.hasMode(SEGMENTED | STEPPING | CODE_16) || !b.code.canFetch(target, 4)) return undefined;
  const code = b.code.u32(target);
  const register = (code & PC_THUNK_REGISTER) >> 11;
  return (code & ~PC_THUNK_REGISTER) >>> 0 === PC_THUNK && register !== ESP ? register : undefined;
}

export function callIndirect(insn: Instruction): void {
  const target = linearTarget(insn, insn.read());
  insn.push(returnOffset(insn));
  insn.b.call(target, insn.next);
}

/** How many bytes of arguments a near or far return drops. */
export function fetchArgumentBytes(insn: Instruction): I32 {
  return insn.opcode & 1 ? i32(0) : insn.immediate(2).and(0xffff);
}

export function ret(insn: Instruction): void {
  const dropped = fetchArgumentBytes(insn);
  const target = linearTarget(insn, insn.pop());
  insn.moveStack(dropped);
  insn.b.return(target);
}
