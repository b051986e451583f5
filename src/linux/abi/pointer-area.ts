import type { Kernel as AreaKernel, PointerThread } from "../../area/index.js";
import type { Thread } from "../process/thread.js";
import type { ThreadAreaSnapshot } from "../run/snapshot.js";
import type { ArchThread } from "./abi.js";

export type PointerKernel = AreaKernel<"mips" | "mipsel" | "m68k">;

/** What MIPS and m68k threads share: their thread area is one word, and no context switch can affect it. */
export abstract class PointerArchThread {
  constructor(
    readonly thread: Thread,
    protected readonly kernel: PointerKernel,
    readonly area: PointerThread,
  ) {}

  switchFrom(): void {}

  describeArea(): ThreadAreaSnapshot {
    return { threadPointer: this.area.pointer };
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
