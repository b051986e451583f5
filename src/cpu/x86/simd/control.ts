/** Saving and loading MXCSR and the whole floating-point state; fences; leaving MMX. */

import { joinAddress } from "../../base/address.js";
import { Fault } from "../../base/trap.js";
import { hostFunction, type Machine } from "../../ir/host-function.js";
import { I32, i32 } from "../../ir/values.js";
import { READ, WRITE } from "../../memory/guest-memory.js";
import { FXSAVE_SIZE, fxrstor, fxsave, MXCSR_MASK } from "../fpu-image.js";
import { group, type Instruction, illegal, nothing } from "../instruction.js";
import { EXACT_FLOATS, MXCSR, MXCSR_WRITTEN } from "../layout.js";
import { updateMode } from "../mode.js";
import { halves } from "../word.js";
import { describeEmms } from "../x87/index.js";
import { alignedAddress } from "./operands.js";

function imageAt({ memory }: Machine, address: number, right: number): DataView {
  const { buffer, byteOffset } = memory.range(address, FXSAVE_SIZE, right);
  return new DataView(buffer, byteOffset, FXSAVE_SIZE);
}

/** The bits that say which image an instruction means. */
const ALL_REGISTERS = 1;
const LONG_POINTERS = 2;

function layoutOf({ isLong, generalSize }: Instruction): number {
  return (isLong ? ALL_REGISTERS : 0) | (generalSize === 8 ? LONG_POINTERS : 0);
}

const saveImage = hostFunction("x86.saveImage", (machine, lower, upper, layout) => {
  const image = imageAt(machine, joinAddress(lower, upper), WRITE);
  fxsave(machine.context, image, (layout & ALL_REGISTERS) !== 0, (layout & LONG_POINTERS) !== 0);
  return 0;
});

const restoreImage = hostFunction("x86.restoreImage", (machine, lower, upper, layout) => {
  const image = imageAt(machine, joinAddress(lower, upper), READ);
  const isValid = fxrstor(machine.context, image, (layout & ALL_REGISTERS) !== 0, (layout & LONG_POINTERS) !== 0);
  if (!isValid) throw new Fault("protection");
  updateMode(machine);
  return 0;
});

const changeMode = hostFunction("x86.changeMode", (machine) => {
  updateMode(machine);
  return 0;
});

function save(insn: Instruction): void {
  insn.b.callHost(saveImage, ...halves(alignedAddress(insn, FXSAVE_SIZE, WRITE)), layoutOf(insn));
}

function restore(insn: Instruction): void {
  insn.b.callHost(restoreImage, ...halves(alignedAddress(insn, FXSAVE_SIZE, READ)), layoutOf(insn));
  insn.b.endRun();
}

function ldmxcsr(insn: Instruction): void {
  const { b } = insn;
  const value = insn.read(4);
  b.trapIf(value.and(~MXCSR_MASK), "protection");
  b.storeState(MXCSR, value);
  b.storeState(MXCSR_WRITTEN, i32(1));
  if (b.hasMode(EXACT_FLOATS)) return;
  b.callHost(changeMode);
  b.endRun();
}

function stmxcsr(insn: Instruction): void {
  insn.write(insn.b.loadState(I32, MXCSR), 4);
}

function clflush(insn: Instruction): void {
  insn.read(1);
}

const ON_MEMORY = group(save, restore, ldmxcsr, stmxcsr, illegal, illegal, illegal, clflush);
const FIRST_FENCE = 5;

/** Opcode 0F AE. Threads never run at the same time, so fences have nothing to do. */
export function stateGroup(insn: Instruction): void {
  if (insn.repeat || insn.hasSizePrefix) illegal(insn);
  else if (!insn.isRegister) ON_MEMORY(insn);
  else (insn.reg >= FIRST_FENCE ? nothing : illegal)(insn);
}

export function emms(insn: Instruction): void {
  if (insn.repeat || insn.hasSizePrefix) illegal(insn);
  else describeEmms(insn.b);
}
