import type { Trap } from "../../cpu/index.js";
import { SeededRandom } from "../base/random.js";
import type { Clock } from "../time/clock.js";
import { deliverSignals } from "./deliver-signals.js";
import { resumeCall, startCall } from "./dispatch.js";
import { forceSignal } from "./send-signals.js";
import type { Thread } from "./thread.js";

/** A turn, in instructions. With a seed each is between the two, short ones as likely as long. */
const LONGEST_TURN_BITS = 20;
const SHORTEST_TURN_BITS = 10;
/** What a trap counts for, in instructions. */
const TRAP_COST = 200;
/** Clocks are read, and alarms rung, after this many instructions or traps. */
const TICK_INSTRUCTIONS = 1 << 18;
const TICK_TRAPS = 64;
/** Some system calls take long, so the host's clock is read more often than that. */
const HOST_CHECK_TRAPS = 8;
const LONGEST_NUDGE = 12;

/**
 * Gives runnable threads turns on the one processor. Turns are counted in instructions and never in host time, so
 * handing control back to the host at any point does not change the order in which things happen.
 */
export class Scheduler {
  /** Makes `run` return as soon as the current instruction or system call is over. */
  halted = false;
  /** Called when a thread becomes runnable. */
  onRunnable: (() => void) | undefined;

  private head: Thread | undefined;
  private tail: Thread | undefined;
  /** The thread that has the processor, or had it last; undefined after it was idle. */
  private current: Thread | undefined;
  private turnLeft = 0;
  private instructionsToTick = TICK_INSTRUCTIONS;
  private trapsToTick = TICK_TRAPS;
  private accountedUntil: number;
  private readonly jitter = new SeededRandom(0);
  private readonly random: SeededRandom | undefined;

  constructor(
    private readonly clock: Clock,
    seed: number | undefined,
  ) {
    this.random = seed === undefined ? undefined : new SeededRandom(seed);
    this.accountedUntil = clock.now();
  }

  get running(): Thread | undefined {
    return this.current;
  }

  makeRunnable(thread: Thread): void {
    thread.state = "runnable";
    this.enqueue(thread);
    // Which of the two goes on first is among the things that a seed decides.
    if (this.random && this.random.next() & 1) this.endTurn();
    this.onRunnable?.();
  }

  endTurn(): void {
    this.turnLeft = 0;
  }

  /** Runs threads until the host's clock passes `until`, or until halted. Returns false if none was left to run. */
  run(until: number): boolean {
    // While the host had control, only a simulated clock stood still.
    if (!this.clock.simulated || !this.current) this.accountedUntil = this.clock.now();
    for (let steps = 1; !this.halted; steps++) {
      const thread = this.turnLeft > 0 && this.current?.state === "runnable" ? this.current : this.nextTurn();
      if (!thread) return false;
      if (!thread.attention) this.execute(thread);
      else if (needsNudge(thread)) this.nudge(thread);
      else attend(thread);
      const isTick = --this.trapsToTick <= 0 || this.instructionsToTick <= 0;
      if (isTick) this.tick();
      if ((isTick || steps % HOST_CHECK_TRAPS === 0) && performance.now() >= until) break;
    }
    if (!this.clock.simulated) this.tick();
    return true;
  }

  /** Brings the processor time of the current thread up to date. Returns the time. */
  account(): number {
    const now = this.clock.now();
    const used = now - this.accountedUntil;
    this.accountedUntil = now;
    this.current?.cpuClock.charge(used);
    this.current?.process.cpuClock.charge(used);
    return now;
  }

  private execute(thread: Thread): void {
    const { arch, kernel } = thread;
    if (kernel.reclaimer.isDue) kernel.reclaimer.reclaim();
    const { cpu } = thread.process.space;
    const budget = Math.min(this.turnLeft, this.instructionsToTick);
    if (!arch.returnToUser(cpu)) return;
    const trap = cpu.run(arch.context, budget);
    const used = budget - cpu.remaining + TRAP_COST;
    this.turnLeft -= used;
    this.instructionsToTick -= used;
    this.clock.countInstructions(used);
    thread.wasPreempted = trap.kind === "budget";
    if (!thread.wasPreempted) handleTrap(thread, trap);
    // A CPU stops early at an instruction that says the thread is spinning.
    else if (cpu.remaining > 0) this.endTurn();
  }

  /**
   * Translated code is pre-empted only at the head of a loop, but hardware interrupts it anywhere, and Go's collector
   * keeps sending signals until one lands in a place that suits it. So the thread first runs a few instructions more.
   */
  private nudge(thread: Thread): void {
    const { arch } = thread;
    const { cpu } = thread.process.space;
    thread.wasPreempted = false;
    if (!arch.returnToUser(cpu)) return;
    let trap: Trap | undefined;
    for (let steps = this.jitter.next() % LONGEST_NUDGE; steps > 0 && !trap; steps--) trap = cpu.step(arch.context);
    if (trap && trap.kind !== "budget") handleTrap(thread, trap);
  }

  private tick(): void {
    this.instructionsToTick = TICK_INSTRUCTIONS;
    this.trapsToTick = TICK_TRAPS;
    this.clock.ringUntil(this.account());
  }

  private nextTurn(): Thread | undefined {
    const previous = this.current;
    if (previous?.state === "runnable") this.enqueue(previous);
    const next = this.dequeue();
    if (!next) this.account();
    else if (next !== previous) next.arch.switchFrom(previous);
    this.current = next;
    this.turnLeft = next ? this.turnLength() : 0;
    return next;
  }

  private turnLength(): number {
    if (!this.random) return 1 << LONGEST_TURN_BITS;
    const half = 1 << (SHORTEST_TURN_BITS + (this.random.next() % (LONGEST_TURN_BITS - SHORTEST_TURN_BITS)));
    return half + (this.random.next() % half);
  }

  private enqueue(thread: Thread): void {
    if (thread.queued) return;
    thread.queued = true;
    if (this.tail) this.tail.nextInQueue = thread;
    else this.head = thread;
    this.tail = thread;
  }

  /** Threads that died while they were queued are dropped here. */
  private dequeue(): Thread | undefined {
    for (let thread = this.head; thread; thread = this.head) {
      this.head = thread.nextInQueue;
      if (!this.head) this.tail = undefined;
      thread.nextInQueue = undefined;
      thread.queued = false;
      if (thread.state === "runnable") return thread;
    }
    return undefined;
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
  if (signals.hasDeliverable || thread.restartCode || signals.savedMask !== undefined || thread.tracing)
    deliverSignals(thread);
}

function needsNudge({ wasPreempted, signals, process, tracing }: Thread): boolean {
  return wasPreempted && signals.hasDeliverable && !process.stopSignal && !tracing;
}

function handleTrap(thread: Thread, trap: Trap): void {
  if (trap.kind === "syscall") startCall(thread);
  else forceSignal(thread, { ...thread.arch.signalFor(trap), cause: trap });
}
