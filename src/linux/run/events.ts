import type { AreaEvent } from "../../area/index.js";
import type { CoreDump } from "./core/dump.js";

/** Something happened to the thread area of the thread whose id is `thread`. */
export interface ThreadAreaEvent extends AreaEvent {
  /** The line that `--trace` prints. */
  readonly text: string;
}

/** A system call ended or began to wait. */
export interface SyscallEvent {
  readonly pid: number;
  readonly tid: number;
  readonly name: string;
  /** Errors are negative, with x86's numbers. Undefined if the call waits, is interrupted or does not return. */
  readonly result: number | undefined;
  /** The line that `--strace` prints. */
  readonly text: string;
}

export interface ThreadEvent {
  readonly kind: "start" | "end";
  readonly pid: number;
  readonly tid: number;
}

/** A process is dying of a signal that dumps core. Until the listener returns, the process is still whole. */
export interface CrashEvent {
  readonly pid: number;
  readonly tid: number;
  /** Such as "SIGSEGV". */
  readonly signal: string;
  /** One line that says what happened, and where. */
  readonly text: string;
  /** To be read before the listener returns. Undefined if the process has forbidden a dump. */
  core(): CoreDump | undefined;
}

/** Listeners are called as things happen, before the guest goes on. One that throws ends the run with its error. */
export interface Listeners {
  readonly onThreadArea?: (event: ThreadAreaEvent) => void;
  readonly onSyscall?: (event: SyscallEvent) => void;
  readonly onThread?: (event: ThreadEvent) => void;
  readonly onCrash?: (event: CrashEvent) => void;
}
