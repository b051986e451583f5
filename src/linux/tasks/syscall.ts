import type { CallDefinition } from "../abi/calls/table.js";
import type { Thread } from "./thread.js";

/**
 * Carries out one system call. Returns its result, a negated errno, or what `thread.block` returned. It may also throw
 * an `Errno`, or let a `Fault` from guest memory escape, which becomes EFAULT.
 */
export type Handler = (thread: Thread, a: number, b: number, c: number, d: number, e: number, f: number) => number;

export type Syscall = CallDefinition<Handler>;

/** Calls by the name that Linux's tables give them (`_llseek`, `fstatat64`, `mmap2`). */
export type Syscalls = Readonly<Record<string, Syscall>>;

/** `signature` lists the `ArgumentKind` of each argument, separated by spaces. */
export function syscall(signature: string, handler: Handler, note?: string): Syscall {
  return { signature, handler, note };
}

/** What a handler returns when the call has no result, because it replaced the registers or ended the thread. */
export const REGISTERS_SET = -0x10001;
