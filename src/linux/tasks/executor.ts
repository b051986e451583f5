import { PAUSE, type Trap } from "../../cpu/index.js";
import type { ObserverList } from "./observer-list.js";
import type { Thread } from "./thread.js";

/**
 * Runs N instructions of a thread, and shows them to the observers. All guest code runs through here.
 *
 * Each method returns the trap that ended the run, if any, and sets `left`. No trap with `left` above zero means that it
 * was interrupted: an observer suspended the run, or the CPU paused to give the host time. The caller runs the rest later.
 */
export class Executor {
  /** How many of the instructions did not run. It is negative if compiled code overran. */
  left = 0;

  constructor(private readonly observers: ObserverList<Thread>) {}

  /** Runs about `count` instructions at full speed. */
  run(thread: Thread, count: number): Trap | undefined {
    return this.observers.isEmpty ? this.runBatch(thread, count) : this.runObserved(thread, count, false);
  }

  /** Runs exactly `count` instructions, one at a time. */
  step(thread: Thread, count: number): Trap | undefined {
    if (!this.observers.isEmpty) return this.runObserved(thread, count, true);
    let trap: Trap | undefined;
    for (this.left = count; this.left > 0 && !trap; ) trap = this.runOne(thread, this.left);
    return trap;
  }

  private runObserved(thread: Thread, count: number, isStepping: boolean): Trap | undefined {
    const { observers } = this;
    this.left = count;
    while (this.left > 0 && !observers.isSuspended) {
      observers.beforeRun(thread);
      if (observers.isSuspended) break;
      const before = this.left;
      const isSingle = isStepping || observers.watchesEachInstruction(thread);
      const trap = isSingle ? this.runOne(thread, before) : this.runBatch(thread, before);
      const exception = trap?.kind === "budget" ? undefined : trap;
      if (exception && observers.claimTrap(thread, exception)) {
        this.left = Math.min(Math.max(this.left, 0) + 1, before);
        observers.afterRun(thread, before - this.left, undefined);
      } else {
        observers.afterRun(thread, before - this.left, exception);
        if (trap || !isSingle) return trap;
      }
    }
    return undefined;
  }

  private runBatch({ process, arch }: Thread, count: number): Trap | undefined {
    const { cpu } = process.space;
    const trap = cpu.run(arch.context, count);
    this.left = cpu.remaining;
    return trap.kind === "budget" && trap.code === PAUSE ? undefined : trap;
  }

  private runOne({ process, arch }: Thread, count: number): Trap | undefined {
    const { cpu } = process.space;
    const before = cpu.remaining;
    const trap = cpu.step(arch.context);
    // The CPU charges nothing for an instruction that faulted on memory.
    this.left = trap && cpu.remaining === before ? count : count - 1;
    return trap;
  }
}
