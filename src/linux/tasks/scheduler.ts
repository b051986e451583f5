import { SeededRandom } from "../base/random.js";
import type { CpuClock } from "../time/clock.js";
import type { ProcessorMeter } from "../time/processor-meter.js";

// Turns are between half and all of 2 ** bits instructions long, so that they never fall in step with a loop.
const TURN_BITS = 20;
/** With a seed, anything from this to the above. */
const SHORTEST_SEEDED_BITS = 11;
/** While a thread waits by spinning, so that it can try often. */
const HURRIED_BITS = 15;
/** For the others, while one thread creeps. */
const GLANCE_BITS = 8;

/** A thread that has been kept waiting this long after its wake-ups goes first at the next. In instructions. */
const PATIENCE = 1 << 14;
/** What each wake-up adds to that, however soon the thread ran. */
const WAKE_DELAY = 1 << 9;

/** A thread creeps after this many pre-emptions, and sooner at first. */
const CREEP_INTERVAL = 1024;
/** How many a pre-emption counts for while a thread spins, and for a thread whose sleep has ended, which may be polling. */
const SPINNER_WEIGHT = 8;
const POLLER_WEIGHT = 128;
const CREEP_TURNS = 16;
const MOST_CREEP_DOUBLINGS = 8;
/** Longer than a load-linked and its store, which a switch between them would undo. */
const LONGEST_STRIDE = 8;

export type ThreadState = "runnable" | "blocked" | "stopped" | "dead";

/** What the scheduler keeps about one thread. */
export class Standing<Task> {
  isQueued = false;
  next: Task | undefined;
  isSpinning = false;
  /** When it woke, in instructions, if it has not run since. Otherwise -1. */
  wokenAt = -1;
  /** It was a deadline that woke it. */
  hasSlept = false;
  delay = 0;
  preemptions = 0;
  creepsAt = 4;
}

/** A thread, as far as the scheduler goes. */
export interface Schedulable<Task> {
  state: ThreadState;
  readonly standing: Standing<Task>;
  readonly cpuClock: CpuClock;
  readonly process: { readonly cpuClock: CpuClock };
}

/**
 * Decides who has the one processor. Turns are counted in instructions and never in host time, and their lengths come
 * from a seed, so handing control back to the host at any point does not change the order in which things happen.
 *
 * Taking turns is not enough for fairness, since a thread may hold a lock whenever its turn ends. So a sleeper that was
 * kept waiting runs as soon as it is woken, when the lock is free. And because translated code is pre-empted only at
 * the heads of loops, a busy thread now and then creeps: it takes turns of a few instructions, with the others let in
 * between them.
 */
export class Scheduler<Task extends Schedulable<Task>> {
  /** Called when a thread becomes runnable. */
  onRunnable: (() => void) | undefined;
  /** The thread that has the processor, or had it last; undefined after it was idle. */
  running: Task | undefined;
  /** In instructions. */
  turnLeft = 0;
  /** If not zero, the turn is to be exactly this many instructions. */
  stride = 0;

  private head: Task | undefined;
  private tail: Task | undefined;
  private instructions = 0;
  private gaveWay = false;
  /** How many of the queued threads gave way. */
  private spinners = 0;
  /** A thread was woken ahead of the queue, and takes over once the present call ends. */
  private isOvertaken = false;
  /** The turn began that way. Whoever is woken during it shares it, so that a lock is passed all along its queue. */
  private isShared = false;
  private creeper: Task | undefined;
  private creepTurnsLeft = 0;
  private readonly random: SeededRandom;
  private readonly isSeeded: boolean;

  constructor(
    readonly meter: ProcessorMeter,
    seed: number | undefined,
  ) {
    this.isSeeded = seed !== undefined;
    this.random = new SeededRandom(seed ?? 0);
  }

  /** Whether no thread waits for the processor. */
  get isAlone(): boolean {
    return this.head === undefined;
  }

  /** Takes a new thread. */
  add(task: Task): void {
    this.append(task);
    this.announce(task);
  }

  wake(task: Task): void {
    const { standing } = task;
    const overtakes = standing.delay >= PATIENCE;
    standing.delay = overtakes ? 0 : standing.delay + WAKE_DELAY;
    standing.wokenAt = this.instructions;
    this.isOvertaken ||= overtakes;
    if (overtakes || (this.isShared && this.head?.standing.wokenAt === -1)) this.prepend(task);
    else this.append(task);
    this.announce(task);
  }

  /** The running thread has nothing to do until another has run. */
  giveWay(): void {
    this.turnLeft = 0;
    this.gaveWay = true;
  }

  spend(instructions: number): void {
    this.turnLeft -= instructions;
    this.instructions += instructions;
  }

  /** The thread to run now, if any can. */
  pick(): Task | undefined {
    const { running } = this;
    return this.turnLeft > 0 && running?.state === "runnable" && !this.isOvertaken ? running : this.nextTurn();
  }

  /** Brings the processor time of the running thread up to date. */
  account(): void {
    const used = this.meter.read();
    this.running?.cpuClock.charge(used);
    this.running?.process.cpuClock.charge(used);
  }

  private announce(task: Task): void {
    task.state = "runnable";
    // Which of the two goes on first is among the things that a seed decides.
    if (this.isSeeded && this.random.next() & 1) this.turnLeft = 0;
    this.onRunnable?.();
  }

  private nextTurn(): Task | undefined {
    const previous = this.running;
    if (this.head || previous?.state !== "runnable") this.account();
    if (this.creeper?.state !== "runnable" || (previous === this.creeper && !this.head)) this.creeper = undefined;
    if (previous?.state === "runnable") {
      if (this.gaveWay) this.noteSpinning(previous);
      else if (this.isDueToCreep(previous)) return this.startCreeping(previous);
      this.append(previous);
    }
    this.gaveWay = false;
    const next = this.dequeue();
    const goesOnSharing = this.isShared && this.turnLeft > 0 && next !== undefined && next.standing.wokenAt >= 0;
    this.isShared = goesOnSharing || this.isOvertaken;
    this.isOvertaken = false;
    this.running = next;
    if (!next) return undefined;
    const { standing } = next;
    if (standing.wokenAt >= 0) standing.delay += this.instructions - standing.wokenAt;
    standing.wokenAt = -1;
    standing.hasSlept = false;
    this.stride = next === this.creeper ? this.nextStride() : 0;
    if (!goesOnSharing) this.turnLeft = this.turnLength();
    return next;
  }

  private noteSpinning({ standing }: Task): void {
    if (!standing.isSpinning) this.spinners++;
    standing.isSpinning = true;
  }

  /** Counts a pre-emption, if this is one. */
  private isDueToCreep({ standing }: Task): boolean {
    if (!this.head || this.creeper || this.isOvertaken) return false;
    standing.preemptions += this.head.standing.hasSlept ? POLLER_WEIGHT : this.spinners > 0 ? SPINNER_WEIGHT : 1;
    return standing.preemptions >= standing.creepsAt;
  }

  private startCreeping(task: Task): Task {
    const { standing } = task;
    standing.creepsAt = standing.preemptions + Math.min(3 * standing.preemptions, CREEP_INTERVAL);
    this.creeper = task;
    // Twice as far half as often, so that any stretch of code is crossed in the end.
    this.creepTurnsLeft = CREEP_TURNS << Math.min(Math.clz32(this.random.next()), MOST_CREEP_DOUBLINGS);
    // A poller that sleeps looks only once, so the first stride comes before its turn and may end anywhere.
    this.stride = 1 + (this.random.next() % ((LONGEST_STRIDE / 2) * this.creepTurnsLeft));
    this.turnLeft = this.stride;
    return task;
  }

  private nextStride(): number {
    if (--this.creepTurnsLeft === 0) this.creeper = undefined;
    return 1 + (this.random.next() % LONGEST_STRIDE);
  }

  private turnLength(): number {
    const usual = this.isSeeded ? TURN_BITS - (this.random.next() % (TURN_BITS - SHORTEST_SEEDED_BITS + 1)) : TURN_BITS;
    const half = 1 << (Math.min(usual, this.creeper ? GLANCE_BITS : this.spinners > 0 ? HURRIED_BITS : usual) - 1);
    return half + (this.random.next() % half);
  }

  private append(task: Task): void {
    if (task.standing.isQueued) return;
    task.standing.isQueued = true;
    if (this.tail) this.tail.standing.next = task;
    else this.head = task;
    this.tail = task;
  }

  private prepend(task: Task): void {
    if (task.standing.isQueued) return;
    task.standing.isQueued = true;
    task.standing.next = this.head;
    this.head = task;
    this.tail ??= task;
  }

  /** Threads that died while they were queued are dropped here. */
  private dequeue(): Task | undefined {
    for (let task = this.head; task; task = this.head) {
      const { standing } = task;
      this.head = standing.next;
      if (!this.head) this.tail = undefined;
      if (standing.isSpinning) this.spinners--;
      standing.next = undefined;
      standing.isQueued = standing.isSpinning = false;
      if (task.state === "runnable") return task;
    }
    return undefined;
  }
}
