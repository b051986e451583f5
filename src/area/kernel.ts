import { abisOf } from "./abi.js";
import { behavioursOf, NEWEST_RELEASE } from "./behaviours.js";
import { checkAbi, checkMemory } from "./config.js";
import { PointerThread } from "./pointer-thread.js";
import type { Thread } from "./thread-types.js";
import type { Abi, Arch, Behaviours, KernelOptions, Memory, Observer } from "./types.js";
import { slotsOf } from "./x86/gdt.js";
import { Task } from "./x86/task.js";
import { X86Thread } from "./x86/thread.js";

/** One release of Linux for one architecture. It holds no state, so any number of guests may share it. */
export class Kernel<A extends Arch = Arch> {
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
    return firstThread(this, memory, id, abi) as Thread<A>;
  }
}

function firstThread(kernel: Kernel, memory: Memory, id: number, abi: Abi): Thread {
  if (kernel.arch !== "x86") return new PointerThread(kernel, memory, id, abi);
  const task = new Task(kernel, memory, id, abi);
  task.resetRegisters();
  return new X86Thread(task);
}
