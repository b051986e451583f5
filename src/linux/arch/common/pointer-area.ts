import { Errno as AreaErrno, type Kernel as AreaKernel, callNumbers, type PointerThread } from "../../../area/index.js";
import { ENOSYS } from "../../abi/errno.js";
import type { ArchThread, ThreadAreaSnapshot } from "../../tasks/abi.js";
import type { Thread } from "../../tasks/thread.js";

export type PointerKernel = AreaKernel<"mips" | "mipsel" | "m68k">;

const SET_THREAD_AREA = {
  o32: callNumbers("o32").set_thread_area as number,
  m68k: callNumbers("m68k").set_thread_area as number,
};

/**
 * What MIPS and m68k threads share: their thread area is one word, which no context switch can affect. The CPU has a
 * copy of it, and unless somebody is watching, translated code serves the calls from that copy alone.
 */
export abstract class PointerArchThread {
  private readonly abi: "o32" | "m68k";

  constructor(
    readonly thread: Thread,
    protected readonly kernel: PointerKernel,
    private readonly libraryThread: PointerThread,
  ) {
    this.abi = kernel.arch === "m68k" ? "m68k" : "o32";
  }

  protected abstract get cpuPointer(): number;
  protected abstract set cpuPointer(pointer: number);

  /** The library's thread, told of any call that the CPU has served. */
  protected get area(): PointerThread {
    if (this.cpuPointer !== this.libraryThread.pointer) this.setThreadArea(this.cpuPointer);
    return this.libraryThread;
  }

  /** The number by which the CPU may serve a call by itself, or 0 if it may not. */
  protected inlineNumber(number: number, exists: boolean): number {
    return exists && !this.kernel.observer && !this.thread.kernel.trapsEveryCall && !this.thread.tracing ? number : 0;
  }

  protected get inlineSetter(): number {
    return this.inlineNumber(SET_THREAD_AREA[this.abi], this.kernel.behaviours.setThreadArea);
  }

  setThreadArea(pointer: number): number {
    const result = this.libraryThread.syscall(this.abi, SET_THREAD_AREA[this.abi], pointer) ?? -ENOSYS;
    this.cpuPointer = this.libraryThread.pointer;
    return result === -AreaErrno.MIPS_ENOSYS ? -ENOSYS : result;
  }

  switchFrom(): void {}

  describeArea(): ThreadAreaSnapshot {
    return { threadPointer: this.cpuPointer };
  }

  protected cloneArea(child: Thread, tls: number | undefined): PointerThread {
    return this.area.clone({ id: child.tid, memory: child.process.space.areaMemory, tls });
  }

  /** Undefined if the request is not about the thread area. */
  protected traceArea(tracer: Thread, request: number, address: number, data: number): number | undefined {
    return (tracer.arch as ArchThread & PointerArchThread).area.ptrace(request, this.area, address, data);
  }

  /** The area of a starting program: the one from before `execve`, unless the architecture has changed. */
  static startingArea(thread: Thread, kernel: PointerKernel, previous: ArchThread | undefined): PointerThread {
    const memory = thread.process.space.areaMemory;
    if (!(previous instanceof PointerArchThread) || previous.kernel !== kernel) {
      return kernel.createThread(memory, { id: thread.tid });
    }
    previous.area.exec(memory);
    return previous.area;
  }
}
