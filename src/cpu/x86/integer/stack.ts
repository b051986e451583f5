/** Pushing, popping and stack frames. */

import { type Instruction, illegal } from "../instruction.js";
import { EAX, EBP, EDI, ESP, SS } from "../layout.js";

export function pushRegister(insn: Instruction): void {
  insn.push(insn.registers.get(insn.rmField, insn.size));
}

export function popRegister(insn: Instruction): void {
  insn.registers.set(insn.rmField, insn.size, insn.pop());
}

export function pushImmediate(insn: Instruction): void {
  insn.push(insn.shortenedImmediate(insn.opcode !== 0x68));
}

export function pushRm(insn: Instruction): void {
  insn.push(insn.read());
}

export function popRm(insn: Instruction): void {
  // The destination's address is formed from the stack pointer as it is afterwards.
  insn.moveStack(insn.size);
  insn.decodeModrm();
  if (insn.reg === 0) insn.write(insn.peek(-insn.size));
  else illegal(insn);
}

export function pusha(insn: Instruction): void {
  const top = insn.registers.get(ESP);
  for (let index = EAX; index <= EDI; index++) insn.push(index === ESP ? top : insn.registers.get(index));
}

export function popa(insn: Instruction): void {
  for (let index = EDI; index >= EAX; index--) {
    const value = insn.pop();
    if (index !== ESP) insn.registers.set(index, insn.size, value);
  }
}

export function enter(insn: Instruction): void {
  const { registers, size } = insn;
  const locals = insn.fetch(2) & 0xffff;
  const depth = insn.fetch(1) & 31;
  insn.push(registers.get(EBP, size));
  const frame = registers.get(ESP, size);
  for (let level = 1; level < depth; level++) insn.push(insn.loadFrom(SS, insn.stackOffset(-level * size, EBP)));
  if (depth > 0) insn.push(frame);
  registers.set(EBP, size, frame);
  insn.moveStack(-locals);
}

export function leave(insn: Instruction): void {
  insn.registers.set(ESP, insn.stackSize, insn.registers.get(EBP, insn.stackSize));
  insn.registers.set(EBP, insn.size, insn.pop());
}
