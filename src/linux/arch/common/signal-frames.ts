/** What the architectures' signal frames and fault signals have in common. */

import { Fault, type Trap, WRITE } from "../../../cpu/index.js";
import { BUS, faultAt, SEGV, type SignalInfo, sentByKernel } from "../../abi/signal-info.js";
import { readSet } from "../../abi/signal-structures.js";
import { SIGBUS, SIGSEGV } from "../../abi/signals.js";
import type { Delivery } from "../../tasks/abi.js";
import { forceSignal } from "../../tasks/send-signals.js";
import { REGISTERS_SET, type Syscall, syscall } from "../../tasks/syscall.js";
import type { Thread } from "../../tasks/thread.js";

export function wantsInfo({ abi }: Thread, { action }: Delivery): boolean {
  return (action.flags & abi.conventions.actionFlags.siginfo) !== 0;
}

/** The address below which the frame goes. `reserved` bytes below the stack pointer are left alone. */
export function frameTop({ arch, signals }: Thread, { action }: Delivery, reserved: number = 0): number {
  return signals.stack.frameTop(arch.stackPointer - reserved, action);
}

/** uc_stack comes after two longs, uc_flags and uc_link. */
function stackOffset({ abi }: Thread): number {
  return 2 * abi.wordSize;
}

/** Fills in a ucontext up to its registers. */
export function writeContextHeader(thread: Thread, context: number): void {
  thread.memory.range(context, stackOffset(thread), WRITE).fill(0);
  thread.abi.conventions.stack.write(thread, context + stackOffset(thread), thread.signals.stack.current);
}

/** Takes the alternate stack and the mask back from a ucontext. Call it once the stack pointer is restored. */
export function restoreContext(thread: Thread, context: number, maskOffset: number): void {
  thread.signals.mask = readSet(thread, context + maskOffset);
  thread.signals.stack.change(
    thread.abi.conventions.stack.read(thread, context + stackOffset(thread)),
    thread.arch.stackPointer,
  );
}

/** A `sigreturn` call. A frame that cannot be read is a SIGSEGV, since there is nothing to return an error to. */
export function signalReturn(restore: (thread: Thread) => void): Syscall {
  return syscall("", (thread) => {
    try {
      restore(thread);
    } catch (fault) {
      if (!(fault instanceof Fault)) throw fault;
      forceSignal(thread, sentByKernel(SIGSEGV));
    }
    return REGISTERS_SET;
  });
}

/** The signal for a "page" trap. A page with the right that was lacking must lie past the end of its file. */
export function pageFaultSignal({ process: { space } }: Thread, { address, code }: Trap): SignalInfo {
  const mapping = space.map.at(address);
  if (!mapping) return faultAt(address, SIGSEGV, SEGV.unmapped);
  if (space.hardwareRights(mapping.rights) & code) return faultAt(address, SIGBUS, BUS.nonexistent);
  return faultAt(address, SIGSEGV, SEGV.forbidden);
}
