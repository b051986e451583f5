/**
 * The vsyscall page, through which glibc before 2.22 asks for the time if there is no vDSO. As on Linux with
 * vsyscall=xonly, nothing is there: a jump to it faults, and the kernel does the work. That is no system call, so
 * tracers do not see it.
 */

import { EXECUTE, Fault, PAGE_SIZE, READ, type Trap } from "../../../cpu/index.js";
import { EAX, EDI, ESI, getRegister64, setRegister64 } from "../../../cpu/x86/index.js";
import { ENOSYS } from "../../abi/errno.js";
import { sentByKernel } from "../../abi/signal-info.js";
import { SIGSEGV } from "../../abi/signals.js";
import { viewOf } from "../../abi/user-memory.js";
import { commonCalls } from "../../syscalls/index.js";
import { forceSignal } from "../../tasks/send-signals.js";
import { LONG_TASK_SIZE, refusedWrite } from "./faults.js";
import type { X86ArchThread } from "./thread.js";

/** 0xffffffffff600000. */
export const VSYSCALL_PAGE = -0xa00000;
const ENTRY_SIZE = 0x400;

/** Each entry's call, and how many bytes it writes through each of its arguments. */
const ENTRIES: readonly { readonly name: string; readonly sizes: readonly number[] }[] = [
  { name: "gettimeofday", sizes: [16, 8] },
  { name: "time", sizes: [8] },
  { name: "getcpu", sizes: [4, 4] },
];

export function isVsyscall(arch: X86ArchThread, { kind, code, address }: Trap): boolean {
  const isInPage = address >= VSYSCALL_PAGE && address < VSYSCALL_PAGE + PAGE_SIZE;
  return kind === "page" && code === EXECUTE && isInPage && address === arch.ip;
}

/** Makes the call and returns from it, or raises SIGSEGV. */
export function emulateVsyscall(arch: X86ArchThread): void {
  try {
    if (call(arch)) return;
  } catch (fault) {
    if (!(fault instanceof Fault)) throw fault;
  }
  forceSignal(arch.thread, sentByKernel(SIGSEGV));
}

function call(arch: X86ArchThread): boolean {
  const { thread, context } = arch;
  const entry = ENTRIES[(arch.ip - VSYSCALL_PAGE) / ENTRY_SIZE];
  if (!entry) return false;
  const caller = viewOf(thread.memory.range(arch.stackPointer, 8, READ)).getBigInt64(0, true);
  const pointers = [EDI, ESI].map((register) => Number(BigInt.asIntN(64, getRegister64(context, register))));
  const beyond = entry.sizes.findIndex((size, index) => pointers[index] < 0 || pointers[index] + size > LONG_TASK_SIZE);
  if (beyond >= 0) {
    const { info, vector, errorCode } = refusedWrite(pointers[beyond]);
    arch.lastFault = { vector, errorCode, address: pointers[beyond] };
    forceSignal(thread, info);
    return true;
  }
  thread.abi = arch.machine.abi("x86_64");
  setRegister64(context, EAX, -ENOSYS);
  setRegister64(context, EAX, commonCalls[entry.name].handler(thread, pointers[0], pointers[1], 0, 0, 0, 0));
  arch.ip = Number(caller);
  arch.stackPointer += 8;
  return true;
}
