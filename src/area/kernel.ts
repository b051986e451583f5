import { type Abi, type Arch, abisOf } from "./abi.js";
import { type Behaviours, behavioursOf, NEWEST_RELEASE } from "./behaviours.js";
import { checkAbi, checkMemory, type KernelConfig } from "./config.js";
import type { Observer } from "./events.js";
import type { Memory } from "./memory.js";
import { PointerThread } from "./pointer-thread.js";
import { slotsOf } from "./x86/gdt.js";
import { Task } from "./x86/task.js";
import { X86Thread } from "./x86/thread.js";

export interface KernelOptions<A extends Arch = Arch> {
  arch: A;
  /** As `uname -r` prints it, from 2.5.29 on. The default is the newest release modelled. */
  release?: string;
  /** The kernel's width, not the program's. The default is 64 for x86 and 32 otherwise. */
  bits?: 32 | 64;
  /** Departures from the release: backports, build options, CPU features. */
  overrides?: Partial<Behaviours>;
  observer?: Observer;
}

export type Thread<A extends Arch = Arch> = A extends "x86" ? X86Thread : PointerThread;

/** One release of Linux for one architecture. It holds no state, so any number of guests may share it. */
export class Kernel<A extends Arch = Arch> implements KernelConfig {
  readonly arch: A;
  readonly release: string;
  readonly bits: 32 | 64;
  readonly abis: readonly Abi[];
  readonly behaviours: Behaviours;
  /** The GDT indices of the TLS slots; empty except on x86. */
  readonly slots: readonly number[];
  /** May be set or removed at any time. */
  observer: Observer | undefined;

  constructor(options: KernelOptions<A>) {
    const { arch, release = NEWEST_RELEASE, bits = arch === "x86" ? 64 : 32, overrides = {} } = options;
    if (!["x86", "mips", "mipsel", "m68k"].includes(arch)) {
      throw new RangeError(`unknown architecture ${JSON.stringify(arch)}; choose x86, mips, mipsel or m68k`);
    }
    if (bits !== 32 && (bits !== 64 || arch === "m68k")) throw new RangeError(`there is no ${bits}-bit ${arch} kernel`);
    const family = arch === "x86" ? (`k${bits}` as const) : arch === "m68k" ? "m68k" : "mips";
    this.arch = arch;
    this.bits = bits;
    this.abis = abisOf(arch, bits);
    this.behaviours = behavioursOf(family, release, overrides);
    this.release = release.trim().replace(/^v/i, "");
    this.slots = arch === "x86" ? slotsOf(this) : [];
    this.observer = options.observer;
  }

  /** The first thread of a new program. Further threads and processes come from its clone(). */
  createThread(memory: Memory, { id = 1, abi = this.abis[0] }: { id?: number; abi?: Abi } = {}): Thread<A> {
    checkMemory(memory);
    checkAbi(this, abi);
    if (this.arch !== "x86") return new PointerThread(this, memory, id, abi) as Thread<A>;
    const task = new Task(this, memory, id, abi);
    task.resetRegisters();
    return new X86Thread(task) as Thread<A>;
  }
}
