import { PAUSE, steadyState, type Trap } from "../../cpu/index.js";
import { SIGKILL } from "../abi/signals.js";
import { hostTime } from "../base/host-time.js";
import { SeededRandom } from "../base/random.js";
import { CHILD } from "./child-events.js";
import { deliverSignals } from "./deliver-signals.js";
import { resumeCall, startCall } from "./dispatch.js";
import { exitProcess } from "./exit.js";
import type { Kernel } from "./kernel.js";
import { forceSignal } from "./send-signals.js";
import type { Thread } from "./thread.js";

/** What a trap counts for, in instructions. */
const TRAP_COST = 200;
/** Clocks are read, and alarms rung, after this many instructions or traps. */
const TICK_INSTRUCTIONS = 1 << 18;
const TICK_TRAPS = 64;
/** Some system calls take long, so the host's clock is read more often than that. */
const HOST_CHECK_TRAPS = 8;
/** An alarm that is this many milliseconds away can wait for the end of a turn. */
const HORIZON = 20;
const LONGEST_NUDGE = 12;

/** Runs the threads that the scheduler picks, and takes them into the kernel when they trap. */
export class Processor {
  /** Makes `run` return as soon as the current instruction or system call is over. */
  halted = false;

  private instructionsToTick = TICK_INSTRUCTIONS;
  private trapsToTick = TICK_TRAPS;
  private tickedAt = 0;
  /** A stretch of instructions that the CPU paused in, which counts as one when it has been run to its end. */
  private paused: { readonly thread: Thread; readonly budget: number; readonly left: number } | undefined;
  /** What a debugger stopped in the middle of. It is finished before the scheduler is asked again. */
  private unfinished: { readonly thread: Thread; finish(): void } | undefined;
  private readonly jitter = new SeededRandom(0);

  constructor(private readonly kernel: Kernel) {}

  /** Runs threads until the host's clock passes `until`, or until halted or stalled. Returns false if none was left to run. */
  run(until: number): boolean {
    const { clock, scheduler, stall } = this.kernel;
    // While the host had control, only a simulated clock stood still.
    if (!clock.simulated || !scheduler.running) scheduler.meter.skip();
    for (let steps = 1; !this.halted && !stall.isActive; steps++) {
      const previous = scheduler.running;
      const unfinished = this.unfinished?.thread.state === "runnable" ? this.unfinished : undefined;
      const thread = unfinished?.thread ?? scheduler.pick();
      this.unfinished = undefined;
      if (!thread) return false;
      if (thread !== previous) thread.arch.switchFrom(previous);
      if (this.paused && (this.paused.thread !== thread || thread.attention)) this.paused = undefined;
      if (this.kernel.debugger?.holds(thread)) continue;
      this.kernel.isOutOfMemory = false;
      if (unfinished) unfinished.finish();
      else if (thread.attention) this.attendTo(thread);
      else if (thread.tracing?.pace === "step") this.stepForTracer(thread);
      else if (scheduler.stride > 0) this.creep(thread);
      else this.execute(thread);
      if (this.kernel.isOutOfMemory) killForMemory(thread);
      if (this.paused || this.unfinished) break;
      const isTick = --this.trapsToTick <= 0 || this.instructionsToTick <= 0;
      if (isTick) this.tick();
      if ((isTick || steps % HOST_CHECK_TRAPS === 0) && hostTime() >= until) break;
    }
    if (!clock.simulated) this.tick();
    return true;
  }

  /** Whether nothing would be gained by stopping the running thread for a tick. */
  private get isQuiet(): boolean {
    const { clock, scheduler } = this.kernel;
    return !clock.simulated && scheduler.isAlone && clock.nextDue > this.tickedAt + HORIZON;
  }

  private execute(thread: Thread): void {
    const { arch } = thread;
    const { reclaimer, scheduler } = this.kernel;
    if (reclaimer.isDue) reclaimer.reclaim();
    if (this.trapsToTick === TICK_TRAPS) reclaimer.reclaimCode();
    const { cpu } = thread.process.space;
    const { paused } = this;
    const budget =
      paused?.budget ?? (this.isQuiet ? scheduler.turnLeft : Math.min(scheduler.turnLeft, this.instructionsToTick));
    if (!paused && !arch.returnToUser(cpu)) return;
    const stretch = this.kernel.debugger?.run(thread, paused?.left ?? budget, false);
    const trap = stretch ? stretch.trap : cpu.run(arch.context, paused?.left ?? budget);
    const left = stretch ? stretch.left : cpu.remaining;
    const isPaused = trap ? trap.kind === "budget" && trap.code === PAUSE : left > 0;
    this.paused = isPaused ? { thread, budget, left } : undefined;
    if (isPaused) return;
    this.spend(budget - left + TRAP_COST);
    thread.wasPreempted = !trap || trap.kind === "budget";
    if (trap && !thread.wasPreempted) handleTrap(thread, trap);
    // A CPU stops early at an instruction that says the thread is spinning.
    else if (left > 0 || (!this.isQuiet && isMarkingTime(thread))) scheduler.giveWay();
  }

  private stepForTracer(thread: Thread): void {
    this.step(thread, 1);
    // A system call reports the step when it ends, and a fault has its own signal.
    if (thread.state === "runnable" && !thread.attention) thread.tracing?.stepped();
  }

  private creep(thread: Thread): void {
    const { scheduler } = this.kernel;
    scheduler.turnLeft = 0;
    this.step(thread, scheduler.stride);
  }

  /**
   * Translated code is pre-empted only at the head of a loop, but hardware interrupts it anywhere, and Go's collector
   * keeps sending signals until one lands in a place that suits it. So the thread first runs a few instructions more.
   */
  private attendTo(thread: Thread): void {
    if (needsNudge(thread)) this.step(thread, this.jitter.next() % LONGEST_NUDGE);
    else this.enterKernel(thread);
  }

  private enterKernel(thread: Thread): void {
    attend(thread);
    if (this.kernel.debugger?.isStopped) this.unfinished = { thread, finish: () => this.enterKernel(thread) };
  }

  /** Runs exactly `count` instructions, unless one traps. */
  private step(thread: Thread, count: number): void {
    const { arch } = thread;
    const { cpu } = thread.process.space;
    thread.wasPreempted = false;
    if (arch.returnToUser(cpu)) this.finishStep(thread, count, count);
  }

  private finishStep(thread: Thread, count: number, remaining: number): void {
    const stretch = this.kernel.debugger?.run(thread, remaining, true);
    if (stretch && !stretch.trap && stretch.left > 0) {
      this.unfinished = { thread, finish: () => this.finishStep(thread, count, stretch.left) };
      return;
    }
    const { cpu } = thread.process.space;
    let trap = stretch?.trap;
    for (let left = stretch ? 0 : remaining; left > 0 && !trap; left--) trap = cpu.step(thread.arch.context);
    this.spend(count);
    if (trap && trap.kind !== "budget") handleTrap(thread, trap);
  }

  private spend(instructions: number): void {
    this.kernel.scheduler.spend(instructions);
    this.kernel.clock.countInstructions(instructions);
    this.instructionsToTick -= instructions;
  }

  private tick(): void {
    const { clock, scheduler } = this.kernel;
    this.instructionsToTick = TICK_INSTRUCTIONS;
    this.trapsToTick = TICK_TRAPS;
    scheduler.account();
    this.tickedAt = clock.now();
    clock.ringUntil(this.tickedAt);
  }
}

/** Sees to whatever stands between a thread and its own code. */
function attend(thread: Thread): void {
  if (thread.tracing ? thread.tracing.holds() : thread.process.stopSignal) {
    thread.state = "stopped";
    return;
  }
  thread.attention = false;
  thread.wasPreempted = false;
  if (thread.wait) resumeCall(thread, thread.wait);
  if (thread.state !== "runnable") return;
  const { signals } = thread;
  const isWatched = thread.tracing ?? thread.kernel.debugger;
  if (signals.hasDeliverable || thread.restartCode || signals.savedMask !== undefined || isWatched)
    deliverSignals(thread);
}

/** A thread that is found twice with the same registers is spinning too, although it does not say so. */
function isMarkingTime(thread: Thread): boolean {
  const words = steadyState(thread.process.space.abi.frontEnd, thread.arch.context);
  const before = thread.fingerprint;
  let hash = 0;
  for (let index = 0; index < words.length; index++) hash = (Math.imul(hash, 0x01000193) + words[index]) | 0;
  thread.fingerprint = hash;
  return hash === before;
}

/** The access has failed, which the program must not get to see. */
function killForMemory(thread: Thread): void {
  if (thread.state === "dead") return;
  thread.kernel.observer.ranOutOfMemory(thread);
  exitProcess(thread.process, { code: CHILD.killed, value: SIGKILL });
}

function needsNudge({ wasPreempted, signals, process, tracing }: Thread): boolean {
  return wasPreempted && signals.hasDeliverable && !process.stopSignal && !tracing;
}

function handleTrap(thread: Thread, trap: Trap): void {
  if (trap.kind === "syscall") startCall(thread, trap);
  else if (!thread.arch.emulate?.(trap)) forceSignal(thread, { cause: trap, ...thread.arch.signalFor(trap) });
}
