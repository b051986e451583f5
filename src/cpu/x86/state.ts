/**
 * All that an owner needs of an x86 thread. `context.pc` is linear: EIP plus the base of CS, which is nearly always 0.
 */

import { Context } from "../base/context.js";
import { READ, WRITE } from "../memory/guest-memory.js";
import { getEflags, loadEflags, setEflags } from "./eflags.js";
import { resetFpu } from "./fpu-image.js";
import { CS, DS, ES, SS, STATE_SIZE, THREAD_MODE } from "./layout.js";
import { setSegment, threadMode, type X86Owner } from "./segment-state.js";

export { CPU_FEATURES, identify } from "./cpuid.js";
export { DF, getEflags, ID, NT, RF, setEflags, TF } from "./eflags.js";
export * from "./exceptions.js";
export {
  FSAVE_SIZE,
  FXSAVE_SIZE,
  frstor,
  fsave,
  fxrstor,
  fxsave,
  pendingSseExceptions,
  resetFpu,
} from "./fpu-image.js";
export * from "./general-state.js";
export {
  CS,
  DS,
  EAX,
  EBP,
  EBX,
  ECX,
  EDI,
  EDX,
  ES,
  ESI,
  ESP,
  FS,
  GS,
  R8,
  R9,
  R10,
  R11,
  R12,
  R13,
  R14,
  R15,
  SS,
} from "./layout.js";
export { requiredMode } from "./mode.js";
export * from "./segment-state.js";
export { pendingX87Exceptions } from "./x87/state.js";

export type X86Context = Context<X86Owner>;

/**
 * A thread with zeroed registers and selectors. ES, CS, SS and DS are flat; FS and GS are null. Code is as wide as the
 * CPU.
 */
export function createContext(owner: X86Owner, is64Bit: boolean = false): X86Context {
  const context = new Context(STATE_SIZE, owner, is64Bit);
  setEflags(context, 0);
  resetFpu(context);
  for (const segment of [ES, SS, DS]) setSegment(context, segment, 0, 0, 0, 0xffffffff, READ | WRITE);
  setSegment(context, CS, 0, 0, 0, 0xffffffff, READ, is64Bit ? 64 : 32);
  return context;
}

/** The same thread, for a 64-bit CPU. */
export function to64BitContext(context32: X86Context): X86Context {
  const context = new Context(STATE_SIZE, context32.owner, true);
  context.words.set(context32.words);
  context.words[THREAD_MODE / 4] = threadMode(context);
  loadEflags(context, getEflags(context32));
  return context;
}
