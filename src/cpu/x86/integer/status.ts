/** Instructions that read or write flags directly. */

import { hostFunction } from "../../ir/host-function.js";
import { I32, i32 } from "../../ir/values.js";
import { ALWAYS_SET, DF, getEflags, loadEflags } from "../eflags.js";
import { OVERFLOWED } from "../flags.js";
import type { Instruction } from "../instruction.js";
import { DIRECTION, EAX, SYSTEM_FLAGS } from "../layout.js";
import { updateMode } from "../mode.js";
import { AH } from "../registers.js";
import { low, type Word } from "../word.js";

const writeEflags = hostFunction("x86.writeEflags", (machine, value, size) => {
  const { context } = machine;
  loadEflags(context, size > 2 ? value : (getEflags(context) & ~0xffff) | (value & 0xffff));
  updateMode(machine);
  return 0;
});

/** Must be the last thing in an instruction that can fail. */
export function replaceEflags({ b, flags, size }: Instruction, value: Word): void {
  b.callHost(writeEflags, low(value), size);
  flags.forget();
  b.endRun();
}

export function currentEflags({ b, flags }: Instruction): I32 {
  const control = b.loadState(I32, SYSTEM_FLAGS).or(b.loadState(I32, DIRECTION).and(DF));
  return flags.word().or(control).or(ALWAYS_SET);
}

export function pushf(insn: Instruction): void {
  insn.push(currentEflags(insn));
}

export function popf(insn: Instruction): void {
  replaceEflags(insn, insn.pop());
}

export function sahf({ registers, flags }: Instruction): void {
  flags.setWord(registers.unsigned(AH, 1).or(flags.condition(OVERFLOWED).shl(11)));
}

export function lahf({ registers, flags }: Instruction): void {
  registers.set(AH, 1, flags.lowByte());
}

export function salc({ registers, flags }: Instruction): void {
  registers.set(EAX, 1, flags.carry().neg());
}

export function setcc(insn: Instruction): void {
  insn.write(insn.flags.condition(insn.opcode & 15), 1);
}

export function cmc({ flags }: Instruction): void {
  flags.setCarry(flags.carry().eqz());
}

/** clc and stc. */
export function setCarry({ flags, opcode }: Instruction): void {
  flags.setCarry(opcode & 1);
}

/** cld and std. */
export function setDirection({ b, opcode }: Instruction): void {
  b.storeState(DIRECTION, i32(opcode & 1 ? -1 : 1));
}
