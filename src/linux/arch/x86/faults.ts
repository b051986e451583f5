import type { Trap } from "../../../cpu/index.js";
import { ADDRESS_LIMIT_64, EXECUTE, PAGE_SIZE, WRITE } from "../../../cpu/index.js";
import {
  BREAKPOINT,
  DEBUG,
  INT1,
  OVERFLOW,
  pendingSseExceptions,
  pendingX87Exceptions,
  SEGMENT_NOT_PRESENT,
  SIMD_EXCEPTION,
  STACK_FAULT,
} from "../../../cpu/x86/index.js";
import { BUS, FPE, faultAt, ILL, SEGV, type SignalInfo, sentByKernel, TRAP } from "../../abi/signal-info.js";
import { SIGBUS, SIGFPE, SIGILL, SIGSEGV, SIGTRAP } from "../../abi/signals.js";
import type { Abi } from "../../tasks/abi.js";
import type { Thread } from "../../tasks/thread.js";
import { pageFaultSignal } from "../common/signal-frames.js";

export const GENERAL_PROTECTION = 13;
const VECTOR = { divide: 0, illegal: 6, page: 14, x87: 16, alignment: 17, simd: 19 } as const;
const ILL_BADSTK = 8;
/** The end of the addresses that a 64-bit kernel leaves to programs. */
export const LONG_TASK_SIZE: number = ADDRESS_LIMIT_64 - PAGE_SIZE;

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
      const isSimd = trap.code === SIMD_EXCEPTION;
      const pending = isSimd ? pendingSseExceptions(context) : pendingX87Exceptions(context.data);
      return raise(faultAt(ip, SIGFPE, floatCode(pending)), isSimd ? VECTOR.simd : VECTOR.x87);
    }
    case "exception":
      if (trap.code === INT1) return raise(faultAt(ip, SIGTRAP, TRAP.breakpoint), DEBUG);
      return raise(vectorSignal(trap.code & 0xff, ip), trap.code & 0xff, trap.code >>> 8);
    default:
      return raise(sentByKernel(SIGSEGV), GENERAL_PROTECTION, trap.code);
  }
}

/** What Linux makes up for a pointer beyond the program's addresses that a vsyscall is to write through. */
export function refusedWrite(address: number): Exception {
  const info = faultAt(address, SIGSEGV, SEGV.unmapped);
  return { info, vector: VECTOR.page, errorCode: PAGE_ERROR.user | PAGE_ERROR.write };
}

/** Whether the instruction has yet to run, as after a fault and not after a trap. The saved flags then have RF. */
export function isFault(vector: number): boolean {
  return vector !== DEBUG && vector !== BREAKPOINT && vector !== OVERFLOW;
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

function vectorSignal(vector: number, ip: number): SignalInfo {
  if (vector === DEBUG) return faultAt(ip, SIGTRAP, TRAP.trace);
  if (vector === BREAKPOINT) return sentByKernel(SIGTRAP);
  return sentByKernel(vector === SEGMENT_NOT_PRESENT || vector === STACK_FAULT ? SIGBUS : SIGSEGV);
}

function pageErrorCode(thread: Thread, trap: Trap): number {
  const access = trap.code === WRITE ? PAGE_ERROR.write : trap.code === EXECUTE ? PAGE_ERROR.fetch : 0;
  return PAGE_ERROR.user | access | (seemsPresent(thread, trap) ? PAGE_ERROR.present : 0);
}

function seemsPresent({ memory, process }: Thread, { code, address }: Trap): boolean {
  // Linux says so of all its own addresses, to hide its layout.
  if (address < 0 || address >= kernelStart(process.abi)) return true;
  const rights = memory.rightsAt(address);
  // A page that can be read is brought in for a fetch, which then faults again.
  return rights !== 0 && (memory.isUsed(address) || (code === EXECUTE && !(rights & EXECUTE)));
}

/** A 64-bit kernel is far above an i386 program. */
function kernelStart({ machine, taskSize }: Abi): number {
  return machine === "x86_64" ? LONG_TASK_SIZE : taskSize;
}

function floatCode(exceptions: number): number {
  if (exceptions & 0x01) return FPE.invalid;
  if (exceptions & 0x04) return FPE.divide;
  if (exceptions & 0x08) return FPE.overflow;
  return exceptions & 0x12 ? FPE.underflow : FPE.inexact;
}
