import type { KernelOptions } from "../../area/index.js";
import type { Context, Cpu, FrontEnd, Trap } from "../../cpu/index.js";
import type { ElfFile } from "../../elf/index.js";
import type { SyscallTable } from "../abi/calls/table.js";
import type { Conventions } from "../abi/conventions.js";
import type { SignalInfo } from "../abi/signal-info.js";
import type { SignalSet } from "../abi/signals.js";
import type { DataModel } from "../abi/user-memory.js";
import type { ThreadAreaSnapshot } from "../run/snapshot.js";
import type { SignalAction } from "./signals/actions.js";
import type { Thread } from "./thread.js";

export type Architecture = "i386" | "mips" | "mipsel" | "m68k";

/** One architecture as one kernel presents it: all that the rest of the Linux layer knows about it. */
export interface Abi extends DataModel {
  readonly name: Architecture;
  readonly family: "x86" | "mips" | "m68k";
  /** As `uname -m` prints it. */
  readonly machine: string;
  /** As `uname -r` prints it. */
  readonly release: string;
  /** False for a release from before `set_thread_area`. */
  readonly hasThreadAreas: boolean;
  readonly frontEnd: FrontEnd;
  readonly conventions: Conventions;
  readonly calls: SyscallTable;

  /** The end of the addresses that programs can use. */
  readonly taskSize: number;
  /** Where a position-independent program is loaded. */
  readonly programBase: number;
  /** Whether the hardware can refuse to execute a readable page. */
  readonly hasNoExecute: boolean;
  /** AT_HWCAP and AT_PLATFORM. */
  readonly capabilities: number;
  readonly platform?: string;
  /** The code that signal handlers return to. Each address space has a page for it. */
  readonly signalReturnCode: Uint8Array;

  /** The `Cpu.mode` that a program starts with. Throws an `Unrunnable` for a variant that the CPU lacks. */
  cpuMode(program: ElfFile): number;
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

/** Registers as ptrace and core files present them. */
export interface RegisterSet {
  /** The ELF note type, such as NT_PRSTATUS. */
  readonly type: number;
  /** Either may throw an `Errno`. `length` is the room that a tracer has offered; the image may exceed it. */
  read(length?: number): Uint8Array;
  write(image: Uint8Array): void;
  /** What a core file holds, if that is not always the image. */
  coreNote?(): Uint8Array | undefined;
}

export const NT_PRSTATUS = 1;
export const NT_PRFPREG = 2;

/** The part of a thread that depends on its architecture: its registers and its thread area. */
export interface ArchThread {
  readonly context: Context;
  stackPointer: number;

  /** The thread takes over the processor from `previous`, or from nobody if it was idle. */
  switchFrom(previous: Thread | undefined): void;
  /** Called each time the thread goes back to running its own code. False means that it got a signal instead. */
  returnToUser(cpu: Cpu): boolean;
  /** The state of a new thread or process. `tls` is the argument of CLONE_SETTLS. May throw an `Errno`. */
  clone(child: Thread, tls: number | undefined): ArchThread;

  callNumber(): number;
  /** Fills in at least `count` argument words. */
  readArguments(words: Int32Array, count: number): void;
  /** Takes a result or a negated errno. */
  setResult(result: number): void;
  /** Makes the thread issue its last system call again. No result may have been set. */
  rewindCall(): void;

  /** The signal that Linux sends for a trap. */
  signalFor(trap: Trap): SignalInfo;
  /** Writes the signal frame and points the registers at the handler. May throw a `Fault`. */
  enterHandler(delivery: Delivery): void;

  /** The general registers first. */
  registerSets(): RegisterSet[];
  /** Answers the ptrace requests that differ between architectures, made by `tracer` about this thread. */
  ptrace(tracer: Thread, request: number, address: number, data: number): number;
  describeArea(): ThreadAreaSnapshot;
}
