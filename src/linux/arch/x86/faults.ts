import type { Context, Trap } from "../../../cpu/index.js";
import { EXECUTE, WRITE } from "../../../cpu/index.js";
import {
  BREAKPOINT,
  DEBUG,
  getEflags,
  pendingSseExceptions,
  pendingX87Exceptions,
  SEGMENT_NOT_PRESENT,
  STACK_FAULT,
  TF,
} from "../../../cpu/x86/index.js";
import { BUS, FPE, faultAt, ILL, type SignalInfo, sentByKernel, TRAP } from "../../abi/signal-info.js";
import { SIGBUS, SIGFPE, SIGILL, SIGSEGV, SIGTRAP } from "../../abi/signals.js";
import type { Thread } from "../../tasks/thread.js";
import { pageFaultSignal } from "../common/signal-frames.js";

export const GENERAL_PROTECTION = 13;
const VECTOR = { divide: 0, illegal: 6, page: 14, x87: 16, alignment: 17, simd: 19 } as const;
const ILL_BADSTK = 8;

/** The bits of a page fault's error code. */
const PAGE_ERROR = { present: 1, write: 2, user: 4, fetch: 16 } as const;

/** A signal, and the trapno and err that frames show from then on. */
export interface Exception {
  readonly info: SignalInfo;
  readonly vector: number;
  readonly errorCode: number;
}

export function exceptionFor(thread: Thread, trap: Trap, ip: number): Exception {
  const { context } = thread.arch;
  const raise = (info: SignalInfo, vector: number, errorCode: number = 0): Exception => ({ info, vector, errorCode });
  switch (trap.kind) {
    case "page":
      return raise(pageFaultSignal(thread, trap), VECTOR.page, pageErrorCode(thread, trap));
    case "illegal":
      return raise(faultAt(ip, SIGILL, ILL.operand), VECTOR.illegal);
    case "divide":
      return raise(faultAt(ip, SIGFPE, FPE.intDivide), VECTOR.divide);
    case "alignment":
      return raise(faultAt(0, SIGBUS, BUS.misaligned), VECTOR.alignment);
    case "float": {
      const x87 = pendingX87Exceptions(context.data);
      return raise(
        faultAt(ip, SIGFPE, floatCode(x87 || pendingSseExceptions(context))),
        x87 ? VECTOR.x87 : VECTOR.simd,
      );
    }
    case "exception":
      return raise(vectorSignal(context, trap.code & 0xff, ip), trap.code & 0xff, trap.code >>> 8);
    default:
      return raise(sentByKernel(SIGSEGV), GENERAL_PROTECTION, trap.code);
  }
}

/** What a program gets when the kernel cannot return to it, because its CS or SS is gone. */
export function failedReturnSignal(kernelBits: number, vector: number): SignalInfo {
  if (kernelBits === 32) return faultAt(0, SIGILL, ILL_BADSTK);
  return sentByKernel(vector === GENERAL_PROTECTION ? SIGSEGV : SIGBUS);
}

/** Whether the thread is at `rdfsbase`, `wrfsbase` or a twin for GS: F3, perhaps REX, 0F AE, and one of 32 ModRM bytes. */
export function isBaseInstruction({ arch, process }: Thread): boolean {
  const [prefix, ...rest] = process.space.peek(arch.context.pc, 5) ?? [];
  const [first, second, form] = rest[0] >> 4 === 4 ? rest.slice(1) : rest;
  return prefix === 0xf3 && first === 0x0f && second === 0xae && form >> 5 === 6;
}

function vectorSignal(context: Context, vector: number, ip: number): SignalInfo {
  if (vector === DEBUG) return faultAt(ip, SIGTRAP, getEflags(context) & TF ? TRAP.trace : TRAP.breakpoint);
  if (vector === BREAKPOINT) return sentByKernel(SIGTRAP);
  return sentByKernel(vector === SEGMENT_NOT_PRESENT || vector === STACK_FAULT ? SIGBUS : SIGSEGV);
}

function pageErrorCode({ memory }: Thread, { code, address }: Trap): number {
  const present = memory.rightsAt(address) && memory.isUsed(address) ? PAGE_ERROR.present : 0;
  return PAGE_ERROR.user | present | (code === WRITE ? PAGE_ERROR.write : code === EXECUTE ? PAGE_ERROR.fetch : 0);
}

function floatCode(exceptions: number): number {
  if (exceptions & 0x01) return FPE.invalid;
  if (exceptions & 0x04) return FPE.divide;
  if (exceptions & 0x08) return FPE.overflow;
  return exceptions & 0x12 ? FPE.underflow : FPE.inexact;
}
