import type { KernelOptions } from "../../area/index.js";
import type { Context, Cpu, Trap } from "../../cpu/index.js";
import type { SyscallTable } from "../abi/calls/table.js";
import type { Architecture, Conventions } from "../abi/conventions.js";
import type { FileAbi } from "../abi/files/file-abi.js";
import type { SignalInfo } from "../abi/signal-info.js";
import type { SignalSet } from "../abi/signals.js";
import type { ThreadSnapshot } from "../types.js";
import type { ProgramAbi } from "./loader/load.js";
import type { RegisterSet } from "./register-set.js";
import type { SignalAction } from "./signals/actions.js";
import type { Handler } from "./syscall.js";
import type { Thread } from "./thread.js";

/** One architecture on one kernel release. The rest of src/linux knows architectures only through this. */
export interface Abi extends ProgramAbi {
  readonly name: Architecture;
  readonly family: "x86" | "mips" | "m68k";
  /** As `uname -m` prints it. */
  readonly machine: string;
  /** As `uname -r` prints it. */
  readonly release: string;
  readonly kernelBits: number;
  /** A page of the kernel's that /proc lists after a program's own mappings. */
  readonly gate?: { readonly start: number; readonly name: string };
  /** False for a release from before `set_thread_area`. */
  readonly hasThreadAreas: boolean;
  readonly conventions: Conventions;
  readonly files: FileAbi;
  readonly calls: SyscallTable<Handler>;

  /** The text of /proc/cpuinfo. */
  describeProcessors(count: number): string;
  /** The state in which a program starts. `previous` is the thread's state before `execve`. */
  start(thread: Thread, previous: ArchThread | undefined): ArchThread;
}

/** Which kernel an `Abi` is to present, and who watches its thread areas. */
export type AbiOptions = Omit<KernelOptions, "arch">;

/** A signal on its way to a handler. */
export interface Delivery {
  readonly info: SignalInfo;
  readonly action: SignalAction;
  /** The mask to go back to when the handler returns. */
  readonly mask: SignalSet;
}

export type ThreadAreaSnapshot = Omit<ThreadSnapshot, "tid" | "name">;

/** The part of a thread that depends on its architecture: its registers and its thread area. */
export interface ArchThread {
  readonly context: Context;
  stackPointer: number;

  /** The thread takes over the processor from `previous`, or from nobody if it was idle. */
  switchFrom(previous: Thread | undefined): void;
  /** Called each time the thread goes back to running its own code. False means that it has kernel work to do first. */
  returnToUser(cpu: Cpu): boolean;
  /** The state of a new thread or process. `tls` is the argument of CLONE_SETTLS. May throw an `Errno`. */
  clone(child: Thread, tls: number | undefined): ArchThread;

  /** The ABI of the call that a trap makes, where a program can reach more than its own. */
  abiOfCall?(trap: Trap): Abi;
  callNumber(): number;
  /** Fills in at least `count` argument words. A 64-bit register makes two, the low one first. */
  readArguments(words: Int32Array, count: number): void;
  /** Takes a result or a negated errno. */
  setResult(result: number): void;
  /** From now on every system call traps, even those that the CPU could serve by itself. */
  trapEveryCall(): void;
  /** Makes the thread issue its last system call again. No result may have been set. */
  rewindCall(): void;

  /** Completes an instruction that the CPU leaves to the kernel. False if the trap is not one of those. */
  emulate?(trap: Trap): boolean;
  /** The signal that Linux sends for a trap. */
  signalFor(trap: Trap): SignalInfo;
  /** The cause of a trap for the crash message, if the architecture knows more than its kind. */
  explain?(trap: Trap): string | undefined;
  /** Writes the signal frame and points the registers at the handler. May throw a `Fault`. */
  enterHandler(delivery: Delivery): void;

  /** The general registers first. A tracer's view may depend on what code the thread is running. */
  registerSets(reader: "core" | "tracer"): RegisterSet[];
  /** Answers the ptrace requests that differ between architectures, made by `tracer` about this thread. */
  ptrace(tracer: Thread, request: number, address: number, data: number): number;
  describeArea(): ThreadAreaSnapshot;
}
