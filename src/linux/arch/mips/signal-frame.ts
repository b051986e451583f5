import { READ, WRITE } from "../../../cpu/index.js";
import {
  getFcsr,
  getRegister,
  getSpecial,
  HI,
  LO,
  REGISTER,
  setFcsr,
  setRegister,
  setSpecial,
} from "../../../cpu/mips/index.js";
import { readSet, writeInfo, writeSet } from "../../abi/signal-structures.js";
import { viewOf } from "../../abi/user-memory.js";
import type { Delivery } from "../../tasks/abi.js";
import { frameTop, restoreContext, wantsInfo, writeContextHeader } from "../common/signal-frames.js";
import {
  FLOAT_REGISTERS_SIZE,
  hasWideFloatRegisters,
  lowWord,
  restoreFloatRegisters,
  saveFloatRegisters,
} from "./registers.js";
import type { MipsArchThread } from "./thread.js";

/** `li v0, 4119; syscall`, then `li v0, 4193; syscall`. Unwinders know these words. */
export const RETURN_CODE: readonly number[] = [0x24021017, 0x0000000c, 0x24021061, 0x0000000c];
const INFO_RETURN = 8;

// Offsets in struct sigcontext, whose registers have 64 bits each even for o32.
const SIGCONTEXT = { pc: 8, general: 16, float: 272, fcsr: 532, usedMath: 540, hi: 552, lo: 560, size: 592 } as const;
const USED_FP = 1;
const USED_FR1 = 2;

// Both frames start with room for a callee's arguments and for return code that has moved elsewhere.
const FRAME = { context: 24, mask: 616, size: 632 } as const;
const INFO_FRAME = { info: 24, context: 152, size: 784 } as const;
const UCONTEXT = { registers: 24, mask: 616 } as const;
/** Linux leaves this much below the stack pointer to its FPU emulator. */
const RESERVED = 32;

export function enterHandler(arch: MipsArchThread, delivery: Delivery): void {
  const { thread, context } = arch;
  const { info, action, mask } = delivery;
  const withInfo = wantsInfo(thread, delivery);
  const frame = ((frameTop(thread, delivery, RESERVED) - (withInfo ? INFO_FRAME : FRAME).size) & ~7) >>> 0;
  const contextAddress = frame + (withInfo ? INFO_FRAME : FRAME).context;
  if (withInfo) {
    writeInfo(thread, frame + INFO_FRAME.info, info);
    writeContextHeader(thread, contextAddress);
  }
  saveRegisters(arch, contextAddress + (withInfo ? UCONTEXT.registers : 0));
  writeSet(thread, withInfo ? contextAddress + UCONTEXT.mask : frame + FRAME.mask, mask);

  setRegister(context, REGISTER.a0, thread.abi.conventions.signals.toGuest(info.signal));
  setRegister(context, REGISTER.a1, withInfo ? frame + INFO_FRAME.info : 0);
  setRegister(context, REGISTER.a2, contextAddress);
  setRegister(context, REGISTER.ra, thread.process.space.signalReturn + (withInfo ? INFO_RETURN : 0));
  setRegister(context, REGISTER.t9, action.handler);
  arch.stackPointer = frame;
  context.pc = action.handler;
}

export function restoreFrame(arch: MipsArchThread): void {
  const frame = arch.stackPointer;
  arch.thread.signals.mask = readSet(arch.thread, frame + FRAME.mask);
  restoreRegisters(arch, frame + FRAME.context);
}

export function restoreInfoFrame(arch: MipsArchThread): void {
  const context = arch.stackPointer + INFO_FRAME.context;
  restoreRegisters(arch, context + UCONTEXT.registers);
  restoreContext(arch.thread, context, UCONTEXT.mask);
}

function saveRegisters({ thread, context }: MipsArchThread, address: number): void {
  const { memory } = thread;
  const save = (offset: number, word: number): void => memory.write64(address + offset, BigInt(word));
  memory.range(address, SIGCONTEXT.size, WRITE).fill(0);
  save(SIGCONTEXT.pc, context.pc);
  for (let index = 0; index < 32; index++) save(SIGCONTEXT.general + 8 * index, getRegister(context, index));
  save(SIGCONTEXT.hi, getSpecial(context, HI));
  save(SIGCONTEXT.lo, getSpecial(context, LO));
  const floats = memory.range(address + SIGCONTEXT.float, FLOAT_REGISTERS_SIZE, WRITE);
  saveFloatRegisters(context, viewOf(floats), memory.littleEndian);
  memory.write32(address + SIGCONTEXT.fcsr, getFcsr(context));
  memory.write32(address + SIGCONTEXT.usedMath, USED_FP | (hasWideFloatRegisters(thread) ? USED_FR1 : 0));
}

function restoreRegisters({ thread: { memory }, context }: MipsArchThread, address: number): void {
  const saved = (offset: number): number => lowWord(memory.read64(address + offset));
  memory.check(address, SIGCONTEXT.size, READ);
  context.pc = saved(SIGCONTEXT.pc);
  for (let index = 0; index < 32; index++) setRegister(context, index, saved(SIGCONTEXT.general + 8 * index));
  setSpecial(context, HI, saved(SIGCONTEXT.hi));
  setSpecial(context, LO, saved(SIGCONTEXT.lo));
  if (!(memory.read32(address + SIGCONTEXT.usedMath) & USED_FP)) return;
  const floats = memory.range(address + SIGCONTEXT.float, FLOAT_REGISTERS_SIZE, READ);
  restoreFloatRegisters(context, viewOf(floats), memory.littleEndian);
  setFcsr(context, memory.read32(address + SIGCONTEXT.fcsr));
}
