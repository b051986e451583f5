/** All that an owner needs of an x86 thread. `context.pc` is linear: EIP plus the base of CS, which is nearly always 0. */

import { Context } from "../context.js";
import { READ, WRITE } from "../memory.js";
import { setEflags } from "./eflags.js";
import { resetFpu } from "./fpu-image.js";
import { CS, DS, ES, GENERAL, SS, STATE_SIZE } from "./layout.js";
import { setSegment, type X86Owner } from "./segment-state.js";

export { CPU_FEATURES } from "./cpuid.js";
export { DF, getEflags, setEflags, TF } from "./eflags.js";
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
export { CS, DS, EAX, EBP, EBX, ECX, EDI, EDX, ES, ESI, ESP, FS, GS, SS } from "./layout.js";
export { requiredMode } from "./mode.js";
export * from "./segment-state.js";
export { pendingX87Exceptions } from "./x87/state.js";

export type X86Context = Context<X86Owner>;

/** A thread with zeroed registers and selectors. ES, CS, SS and DS are flat; FS and GS are null. */
export function createContext(owner: X86Owner): X86Context {
  const context = new Context(STATE_SIZE, owner);
  setEflags(context, 0);
  resetFpu(context);
  for (const segment of [ES, CS, SS, DS]) {
    setSegment(context, segment, 0, 0, 0, 0xffffffff, segment === CS ? READ : READ | WRITE);
  }
  return context;
}

/** The unsigned value of a general register, such as EAX. */
export function getRegister({ words }: Context, index: number): number {
  return words[GENERAL[index].offset / 4] >>> 0;
}

export function setRegister({ words }: Context, index: number, value: number): void {
  words[GENERAL[index].offset / 4] = value;
}
