/** Copying, widening and exchanging. */

import { select } from "../../translator/values.js";
import type { Instruction } from "../instruction.js";
import { DS, EAX, EBX } from "../layout.js";
import { zeroExtend } from "../registers.js";

export function toRm(insn: Instruction): void {
  insn.write(insn.registers.get(insn.regField, insn.size));
}

export function toReg(insn: Instruction): void {
  insn.writeReg(insn.read());
}

export function immediateToRm(insn: Instruction): void {
  insn.write(insn.immediate());
}

export function immediateToRegister(insn: Instruction): void {
  const size = insn.opcode & 8 ? insn.size : 1;
  insn.registers.set(insn.rmField, size, insn.immediate(size));
}

/** Between the accumulator and an address given in full. */
export function absolute(insn: Instruction): void {
  const { registers, size, addressSize } = insn;
  const offset = zeroExtend(insn.immediate(addressSize), addressSize);
  if (insn.opcode & 2) insn.storeTo(insn.segmentOr(DS), offset, registers.get(EAX, size));
  else registers.set(EAX, size, insn.loadFrom(insn.segmentOr(DS), offset));
}

export function movzx(insn: Instruction): void {
  insn.writeReg(insn.readUnsigned(insn.opcode & 1 ? 2 : 1));
}

export function movsx(insn: Instruction): void {
  insn.writeReg(insn.read(insn.opcode & 1 ? 2 : 1));
}

export function cwde({ registers, size }: Instruction): void {
  registers.set(EAX, size, registers.signed(EAX, size === 4 ? 2 : 1));
}

export function cmov(insn: Instruction): void {
  insn.writeReg(select(insn.flags.condition(insn.opcode & 15), insn.read(), insn.readReg()));
}

export function lea(insn: Instruction): void {
  insn.writeReg(insn.offset);
}

export function xchg(insn: Instruction): void {
  const old = insn.readForUpdate();
  insn.write(insn.readReg());
  insn.writeReg(old);
}

export function xchgAccumulator({ registers, opcode, size }: Instruction): void {
  const old = registers.get(EAX);
  registers.set(EAX, size, registers.get(opcode & 7));
  registers.set(opcode & 7, size, old);
}

export function xlat(insn: Instruction): void {
  const { registers } = insn;
  const offset = zeroExtend(registers.get(EBX).add(registers.unsigned(EAX, 1)), insn.addressSize);
  registers.set(EAX, 1, insn.loadFrom(insn.segmentOr(DS), offset, 1));
}
