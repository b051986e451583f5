/** Jumps, calls and returns within the code segment. */

import { type I32, i32, known } from "../../translator/values.js";
import { segmentBase } from "../addressing.js";
import { EQUAL } from "../flags.js";
import type { Instruction } from "../instruction.js";
import { CS, ECX, ESP, SEGMENTED, STEPPING } from "../layout.js";
import type { Size } from "../registers.js";

/** `mov (%esp), %eax; ret`, and the bits of it that name the register. */
const PC_THUNK = 0xc324048b;
const PC_THUNK_REGISTER = 0x3800;

function relativeTarget(insn: Instruction, size: Size): I32 {
  const displacement = insn.immediate(size);
  return insn.zeroExtend(insn.b.at(insn.next).add(displacement));
}

/** The program counter is linear, but programs see offsets in the code segment. */
function linearTarget(insn: Instruction, offset: I32): I32 {
  return insn.zeroExtend(offset).add(segmentBase(insn.b, CS));
}

export function returnOffset({ b, next }: Instruction): I32 {
  return b.at(next).sub(segmentBase(b, CS));
}

export function jmp(insn: Instruction): void {
  insn.b.jump(relativeTarget(insn, insn.size));
}

export function jmpShort(insn: Instruction): void {
  insn.b.jump(relativeTarget(insn, 1));
}

export function jmpIndirect(insn: Instruction): void {
  insn.b.jump(linearTarget(insn, insn.read()));
}

export function jcc(insn: Instruction): void {
  insn.b.branchIf(insn.flags.condition(insn.opcode & 15), relativeTarget(insn, insn.size));
}

export function jccShort(insn: Instruction): void {
  insn.b.branchIf(insn.flags.condition(insn.opcode & 15), relativeTarget(insn, 1));
}

export function jecxz(insn: Instruction): void {
  insn.b.branchIf(insn.registers.unsigned(ECX, insn.addressSize).eqz(), relativeTarget(insn, 1));
}

/** loopne (E0), loope (E1) and loop (E2). */
export function loop(insn: Instruction): void {
  const { registers, addressSize, opcode } = insn;
  const target = relativeTarget(insn, 1);
  registers.set(ECX, addressSize, registers.get(ECX).sub(1));
  const more = registers.unsigned(ECX, addressSize).ne(0);
  insn.b.branchIf(opcode === 0xe2 ? more : more.and(insn.flags.condition(opcode & 1 ? EQUAL : EQUAL + 1)), target);
}

/** Position-independent code calls only to learn its own address. Such calls are followed on the spot. */
export function call(insn: Instruction): void {
  const target = relativeTarget(insn, insn.size);
  insn.push(returnOffset(insn));
  const fixed = known(target);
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
  if (size !== 4 || b.hasMode(SEGMENTED | STEPPING) || !b.code.canFetch(target, 4)) return undefined;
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
