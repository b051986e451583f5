/** Copying, widening and exchanging. */

import { select } from "../../ir/values.js";
import { REX_B } from "../fields.js";
import type { Instruction } from "../instruction.js";
import { DS, EAX, EBX } from "../layout.js";
import { signedAs, unsignedAs, zeroExtend } from "../word.js";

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
  insn.registers.set(insn.rmField, size, insn.fullImmediate(size));
}

/** Between the accumulator and an address given in full. */
export function absolute(insn: Instruction): void {
  const { registers, size, addressSize } = insn;
  const offset = zeroExtend(insn.fullImmediate(addressSize), addressSize);
  if (insn.opcode & 2) insn.storeTo(insn.segmentOr(DS), offset, registers.get(EAX, size));
  else registers.set(EAX, size, insn.loadFrom(insn.segmentOr(DS), offset));
}

export function movzx(insn: Instruction): void {
  insn.writeReg(insn.readUnsigned(insn.opcode & 1 ? 2 : 1));
}

export function movsx(insn: Instruction): void {
  insn.writeReg(signedAs(insn.size, insn.read(insn.opcode & 1 ? 2 : 1)));
}

export function movsxd(insn: Instruction): void {
  insn.writeReg(insn.size === 8 ? insn.read(4).toI64S() : insn.read());
}

export function cwde({ registers, size }: Instruction): void {
  registers.set(EAX, size, signedAs(size, registers.signed(EAX, size === 8 ? 4 : size === 4 ? 2 : 1)));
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

export function xchgAccumulator({ registers, rmField, size }: Instruction): void {
  const old = registers.get(EAX, size);
  registers.set(EAX, size, registers.get(rmField, size));
  registers.set(rmField, size, old);
}

/** Opcode 90 leaves even the upper half of RAX alone, unless REX makes it name R8. */
export function nopOrXchg(insn: Instruction): void {
  if (insn.rexAt !== undefined && insn.b.code.is(insn.rexAt, REX_B, 1)) xchgAccumulator(insn);
}

export function xlat(insn: Instruction): void {
  const { registers, addressSize } = insn;
  const table = registers.get(EBX, addressSize);
  const offset = zeroExtend(table.add(unsignedAs(addressSize, registers.unsigned(EAX, 1))), addressSize);
  registers.set(EAX, 1, insn.loadFrom(insn.segmentOr(DS), offset, 1));
}
