import type { Trap } from "../../../cpu/index.js";
import { trappingInstruction, VECTOR } from "../../../cpu/m68k/index.js";
import { BUS, FPE, faultAt, ILL, type SignalInfo, TRAP } from "../../abi/signal-info.js";
import { SIGBUS, SIGFPE, SIGILL, SIGTRAP } from "../../abi/signals.js";
import type { Thread } from "../../tasks/thread.js";
import { pageFaultSignal } from "../common/signal-frames.js";

const ACCESS_FAULT = 2;
const BREAKPOINT = VECTOR.trap + 15;
const FIRST_FLOAT_VECTOR = 48;
const FLOAT_CODES = [FPE.invalid, FPE.inexact, FPE.divide, FPE.underflow, FPE.invalid, FPE.overflow, FPE.invalid];

/** The exception by which the kernel was entered. A signal that no trap raised counts as following a system call. */
export function vectorOf(cause: Trap | undefined): number {
  if (!cause) return VECTOR.trap;
  return cause.kind === "page" ? ACCESS_FAULT : cause.code;
}

export function signalFor(thread: Thread, trap: Trap): SignalInfo {
  const { context } = thread.arch;
  const { pc } = context;
  const vector = vectorOf(trap);
  switch (vector) {
    case ACCESS_FAULT:
      return pageFaultSignal(thread, trap);
    case VECTOR.addressError:
      return faultAt(pc, SIGBUS, BUS.misaligned);
    case VECTOR.zeroDivide:
      return faultAt(trappingInstruction(context), SIGFPE, FPE.intDivide);
    case VECTOR.check:
    case VECTOR.conditionalTrap:
      return faultAt(trappingInstruction(context), SIGFPE, FPE.intOverflow);
    case VECTOR.privilege:
      return faultAt(pc, SIGILL, ILL.privileged);
    case BREAKPOINT:
      return faultAt(pc, SIGTRAP, TRAP.breakpoint);
    default:
      if (vector >= FIRST_FLOAT_VECTOR) return faultAt(pc, SIGFPE, FLOAT_CODES[vector - FIRST_FLOAT_VECTOR]);
      return faultAt(pc, SIGILL, vector > VECTOR.trap ? ILL.trap : ILL.opcode);
  }
}
