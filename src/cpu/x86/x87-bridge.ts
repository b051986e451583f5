import { READ, WRITE } from "../memory/guest-memory.js";
import type { Instruction } from "./instruction.js";
import { EAX } from "./layout.js";
import { describeWait, describeX87 } from "./x87/index.js";

/** Hands an instruction to the x87, with the little that it needs of the integer unit. */
export function x87(insn: Instruction): void {
  describeX87(insn.b, {
    opcode: insn.opcode,
    modrm: (insn.mod << 6) | (insn.reg << 3) | insn.rm,
    operandSize16: insn.size === 2,
    address: (size, write) => insn.address(size, write ? WRITE : READ),
    condition: (code) => insn.flags.condition(code),
    setFlags: (eflags) => insn.flags.setWord(eflags),
    setAx: (value) => insn.registers.set(EAX, 2, value),
  });
}

export function wait({ b }: Instruction): void {
  describeWait(b);
}
