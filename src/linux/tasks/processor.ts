import { normalisedState } from "../../cpu/index.js";
import { hostTime } from "../base/host-time.js";
import { SeededRandom } from "../base/random.js";
import { Executor } from "./executor.js";
import type { Kernel } from "./kernel.js";
import { doPendingWork, handleTrap, isSignalledAtPreemption, killForMemory } from "./kernel-entry.js";
import type { Thread } from "./thread.js";
import { Ticker } from "./ticker.js";

/** What a trap counts for, in instructions. */
const TRAP_COST = 200;
/** Some system calls take long, so the host's clock is read after this many passes of the loop, as well as at ticks. */
const HOST_CHECK_PASSES = 8;
/** A pre-empted thread runs fewer than this many more instructions before it takes a signal. */
const SKID_LIMIT = 12;

/**
 * The run loop. Each pass takes the thread that the scheduler picks, and either does the kernel's pending work for it or
 * runs its instructions and handles the trap that ends them. Tools take part as observers: see observer.ts.
 */
export class Processor {
  /** Makes `run` return as soon as the current instruction or system call is over. */
  halted = false;

  private readonly executor: Executor;
  private readonly ticker: Ticker;
  /** A budget that was interrupted. It is charged only once the rest has run, so that the schedule stays the same. */
  private interrupted: { readonly thread: Thread; readonly budget: number; readonly left: number } | undefined;
  /** Other work that an observer suspended. It is finished before the scheduler is asked again. */
  private unfinished: { readonly thread: Thread; finish(): void } | undefined;
  private readonly skid = new SeededRandom(0);

  constructor(private readonly kernel: Kernel) {
    this.executor = new Executor(kernel.observers);
    this.ticker = new Ticker(kernel.clock, kernel.scheduler);
  }

  /**
   * Runs threads until the host's clock passes `until`, or the run is halted, stalled or suspended. Returns false if no
   * thread was left to run.
   */
  run(until: number): boolean {
    const { kernel, ticker } = this;
    const { clock, scheduler, stall, observers } = kernel;
    // The time that the host took since the last call is no guest's. A simulated clock did not count it anyway.
    if (!clock.simulated || !scheduler.running) scheduler.meter.skip();
    for (let passes = 1; !this.halted && !stall.isActive && !observers.isSuspended; passes++) {
      const previous = scheduler.running;
      const unfinished = this.unfinished?.thread.state === "runnable" ? this.unfinished : undefined;
      const thread = unfinished?.thread ?? scheduler.pick();
      this.unfinished = undefined;
      if (!thread) return false;
      if (thread !== previous) this.switchTo(thread, previous);
      if (this.interrupted && (this.interrupted.thread !== thread || thread.hasPendingWork))
        this.interrupted = undefined;
      if (!observers.isEmpty && observers.holds(thread)) continue;
      kernel.isOutOfMemory = false;
      if (unfinished) unfinished.finish();
      else this.advance(thread);
      if (kernel.isOutOfMemory) killForMemory(thread);
      if (this.interrupted || this.unfinished) break;
      if ((ticker.countPass() || passes % HOST_CHECK_PASSES === 0) && hostTime() >= until) break;
    }
    if (!clock.simulated) ticker.tick();
    return true;
  }

  private switchTo(thread: Thread, previous: Thread | undefined): void {
    const { observers } = this.kernel;
    thread.arch.switchFrom(previous);
    if (!observers.isEmpty) observers.threadSwitched(thread, previous);
  }

  private advance(thread: Thread): void {
    const { scheduler, observers } = this.kernel;
    if (thread.hasPendingWork) {
      // Compiled code is pre-empted only at the head of a loop, but hardware interrupts it anywhere, and Go's collector
      // keeps sending signals until one lands in a place that suits it. So the signal skids by a few instructions.
      if (isSignalledAtPreemption(thread)) this.runExactly(thread, this.skid.next() % SKID_LIMIT);
      else this.enterKernel(thread);
    } else if (!observers.isEmpty && observers.requestsStep(thread)) {
      this.runExactly(thread, 1, () => observers.stepEnded(thread));
    } else if (scheduler.exactSlice > 0) {
      scheduler.sliceLeft = 0;
      this.runExactly(thread, scheduler.exactSlice);
    } else {
      this.runSlice(thread);
    }
  }

  private enterKernel(thread: Thread): void {
    doPendingWork(thread);
    if (this.kernel.observers.isSuspended) this.unfinished = { thread, finish: () => this.enterKernel(thread) };
  }

  /** Runs the thread at full speed until it traps, its time slice ends or a tick is due. */
  private runSlice(thread: Thread): void {
    const { executor, ticker, interrupted } = this;
    const { reclaimer, scheduler } = this.kernel;
    if (reclaimer.isDue) reclaimer.reclaim();
    if (ticker.hasJustTicked) reclaimer.reclaimCode();
    const { sliceLeft } = scheduler;
    const budget =
      interrupted?.budget ?? (ticker.isTickless ? sliceLeft : Math.min(sliceLeft, ticker.instructionsLeft));
    if (!interrupted && !thread.arch.returnToUser(thread.process.space.cpu)) return;
    const trap = executor.run(thread, interrupted?.left ?? budget);
    const { left } = executor;
    this.interrupted = !trap && left > 0 ? { thread, budget, left } : undefined;
    if (this.interrupted) return;
    ticker.spend(budget - left + TRAP_COST);
    thread.wasPreempted = !trap || trap.kind === "budget";
    if (trap && !thread.wasPreempted) handleTrap(thread, trap);
    // A CPU stops with budget left at a spin-loop hint, such as x86's `pause`.
    else if (left > 0 || (!ticker.isTickless && hasMadeNoProgress(thread))) scheduler.yield();
  }

  /** Runs exactly `count` instructions, unless one traps. */
  private runExactly(thread: Thread, count: number, onEnd?: () => void): void {
    thread.wasPreempted = false;
    if (thread.arch.returnToUser(thread.process.space.cpu)) this.runRest(thread, count, count, onEnd);
    else onEnd?.();
  }

  private runRest(thread: Thread, count: number, rest: number, onEnd: (() => void) | undefined): void {
    const trap = this.executor.step(thread, rest);
    const { left } = this.executor;
    if (!trap && left > 0) {
      this.unfinished = { thread, finish: () => this.runRest(thread, count, left, onEnd) };
      return;
    }
    this.ticker.spend(count);
    if (trap && trap.kind !== "budget") handleTrap(thread, trap);
    onEnd?.();
  }
}

/** Detects a spin loop that has no hint in it: the thread is pre-empted twice in a row with the same registers. */
function hasMadeNoProgress(thread: Thread): boolean {
  const words = normalisedState(thread.process.space.abi.frontEnd, thread.arch.context);
  const before = thread.registerHash;
  let hash = 0;
  for (let index = 0; index < words.length; index++) hash = (Math.imul(hash, 0x01000193) + words[index]) | 0;
  thread.registerHash = hash;
  return hash === before;
}
