import type { Trap } from "../../../cpu/index.js";
import { CAUSE_SHIFT, decodeException, FLOAT_EXCEPTION, getFcsr, setFcsr } from "../../../cpu/mips/index.js";
import { FPE, faultAt, type SignalInfo, sentByKernel, TRAP } from "../../abi/signal-info.js";
import { SIGBUS, SIGFPE, SIGILL, SIGTRAP } from "../../abi/signals.js";
import type { Thread } from "../../tasks/thread.js";
import { pageFaultSignal } from "../common/signal-frames.js";

/** User code that reaches above this gets an address error, which is SIGBUS, instead of a page fault. */
const KERNEL_SEGMENT = 0x80000000;
const BREAK_OVERFLOW = 6;
const BREAK_DIVIDE = 7;

export function signalFor(thread: Thread, trap: Trap): SignalInfo {
  const { context } = thread.arch;
  switch (trap.kind) {
    case "page":
      return trap.address >= KERNEL_SEGMENT ? sentByKernel(SIGBUS) : pageFaultSignal(thread, trap);
    case "alignment":
      return sentByKernel(SIGBUS);
    case "float":
      setFcsr(context, getFcsr(context) & ~(trap.code << CAUSE_SHIFT));
      return faultAt(context.pc, SIGFPE, floatCode(trap.code));
    case "exception":
      return exceptionSignal(trap.code, context.pc);
    default:
      return sentByKernel(SIGILL);
  }
}

function exceptionSignal(exception: number, pc: number): SignalInfo {
  const { cause, field } = decodeException(exception);
  // Assemblers put the code of a `break` in the upper half of its field.
  const code = field >= 1024 ? ((field & 1023) << 10) | (field >> 10) : field;
  if (cause === "overflow" || code === BREAK_OVERFLOW) return faultAt(pc, SIGFPE, FPE.intOverflow);
  if (code === BREAK_DIVIDE) return faultAt(pc, SIGFPE, FPE.intDivide);
  return cause === "break" ? faultAt(0, SIGTRAP, TRAP.breakpoint) : sentByKernel(SIGTRAP);
}

function floatCode(causes: number): number {
  if (causes & FLOAT_EXCEPTION.invalid) return FPE.invalid;
  if (causes & FLOAT_EXCEPTION.divideByZero) return FPE.divide;
  if (causes & FLOAT_EXCEPTION.overflow) return FPE.overflow;
  return causes & FLOAT_EXCEPTION.underflow ? FPE.underflow : FPE.inexact;
}
