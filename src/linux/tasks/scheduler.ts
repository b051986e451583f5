import { SeededRandom } from "../base/random.js";
import type { CpuClock } from "../time/clock.js";
import type { ProcessorMeter } from "../time/processor-meter.js";

// A time slice is from half to all of 2 ** bits instructions long. It varies so as never to fall in step with a loop.
const SLICE_BITS = 20;
/** With a seed, the bits of each slice are drawn from this up to `SLICE_BITS`. */
const SHORTEST_SEEDED_BITS = 11;
/** The most while a queued thread is spinning, so that it can retry often. */
const SPIN_WAIT_BITS = 15;
/** The most for the other threads while one is being interleaved. */
const INTERLEAVED_BITS = 8;

/** Once a thread's wake-up latencies add up to this many instructions, its next wake-up pre-empts the running thread. */
const STARVATION_THRESHOLD = 1 << 14;
/** The least that a wake-up adds to that sum, however soon the thread ran. */
const MIN_WAKE_LATENCY = 1 << 9;

/** A busy thread is interleaved after this many pre-emptions, and sooner when it is new. */
const INTERLEAVE_INTERVAL = 1024;
/** A pre-emption counts this many times if a queued thread is spinning, or if the next has slept and may be polling. */
const SPINNER_WEIGHT = 8;
const POLLER_WEIGHT = 128;
/** Interleaving lasts for this many short slices, doubled a random number of times. */
const SHORT_SLICES = 16;
const MAX_DOUBLINGS = 8;
/** In instructions. It must be able to span a load-linked and its store-conditional, which a switch makes fail. */
const LONGEST_SHORT_SLICE = 8;

export type ThreadState = "runnable" | "blocked" | "stopped" | "dead";

/** What the scheduler keeps about one thread. */
export class SchedulingState<Task> {
  isQueued = false;
  next: Task | undefined;
  isSpinning = false;
  /** When it woke, in instructions, if it has not run since. Otherwise -1. */
  wokenAt = -1;
  /** Whether it was woken by a timeout. */
  hasSlept = false;
  /** How long it has waited for the processor after wake-ups, in instructions. */
  wakeLatency = 0;
  /** A weighted count of its pre-emptions, and the count at which it is next interleaved. */
  preemptions = 0;
  interleavesAt = 4;
}

/** What the scheduler needs of a thread. */
export interface Schedulable<Task> {
  state: ThreadState;
  readonly scheduling: SchedulingState<Task>;
  readonly cpuClock: CpuClock;
  readonly process: { readonly cpuClock: CpuClock };
}

/**
 * A round-robin scheduler for the one processor. Time slices are counted in instructions and never in host time, and
 * their lengths come from a seed, so handing control back to the host at any point does not change the schedule.
 *
 * Round-robin alone starves the waiters for a lock that its owner holds at the end of every slice. Two rules help them:
 *
 * - Wake-up pre-emption, for waiters that block. A starved thread runs as soon as it is woken, while the lock is free.
 * - Interleaving, for waiters that spin or poll. Compiled code is pre-empted only at the heads of loops, where the lock
 *   may always be held. So now and then a busy thread gets slices of a few instructions, and the others run in between.
 */
export class Scheduler<Task extends Schedulable<Task>> {
  /** Called when a thread becomes runnable. */
  onRunnable: (() => void) | undefined;
  /** The thread that has the processor, or had it last; undefined after it was idle. */
  running: Task | undefined;
  /** What is left of the time slice, in instructions. */
  sliceLeft = 0;
  /** If not zero, the slice must be exactly this many instructions, so the thread has to be stepped. */
  exactSlice = 0;

  private head: Task | undefined;
  private tail: Task | undefined;
  private instructions = 0;
  private hasYielded = false;
  /** How many of the queued threads yielded, and so count as spinning. */
  private spinners = 0;
  /** A starved thread was woken to the head of the queue, and takes over once the present system call ends. */
  private isPreemptedByWake = false;
  /** The slice began with such a pre-emption. Threads woken during it share it, so that a lock reaches every waiter. */
  private isSliceShared = false;
  private interleaved: Task | undefined;
  private shortSlicesLeft = 0;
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
    this.makeRunnable(task);
  }

  wake(task: Task): void {
    const { scheduling } = task;
    const isStarved = scheduling.wakeLatency >= STARVATION_THRESHOLD;
    scheduling.wakeLatency = isStarved ? 0 : scheduling.wakeLatency + MIN_WAKE_LATENCY;
    scheduling.wokenAt = this.instructions;
    this.isPreemptedByWake ||= isStarved;
    if (isStarved || (this.isSliceShared && this.head?.scheduling.wokenAt === -1)) this.prepend(task);
    else this.append(task);
    this.makeRunnable(task);
  }

  /** The running thread has nothing to do until another has run. */
  yield(): void {
    this.sliceLeft = 0;
    this.hasYielded = true;
  }

  spend(instructions: number): void {
    this.sliceLeft -= instructions;
    this.instructions += instructions;
  }

  /** The thread to run now, if any can. */
  pick(): Task | undefined {
    const { running } = this;
    return this.sliceLeft > 0 && running?.state === "runnable" && !this.isPreemptedByWake ? running : this.nextSlice();
  }

  /** Brings the processor time of the running thread up to date. */
  account(): void {
    const used = this.meter.read();
    this.running?.cpuClock.charge(used);
    this.running?.process.cpuClock.charge(used);
  }

  private makeRunnable(task: Task): void {
    task.state = "runnable";
    // A seed also decides whether the running thread is pre-empted here.
    if (this.isSeeded && this.random.next() & 1) this.sliceLeft = 0;
    this.onRunnable?.();
  }

  private nextSlice(): Task | undefined {
    const previous = this.running;
    if (this.head || previous?.state !== "runnable") this.account();
    if (this.interleaved?.state !== "runnable" || (previous === this.interleaved && !this.head))
      this.interleaved = undefined;
    if (previous?.state === "runnable") {
      if (this.hasYielded) this.noteSpinning(previous);
      else if (this.isDueToInterleave(previous)) return this.startInterleaving(previous);
      this.append(previous);
    }
    this.hasYielded = false;
    const next = this.dequeue();
    const keepsSharing = this.isSliceShared && this.sliceLeft > 0 && next !== undefined && next.scheduling.wokenAt >= 0;
    this.isSliceShared = keepsSharing || this.isPreemptedByWake;
    this.isPreemptedByWake = false;
    this.running = next;
    if (!next) return undefined;
    const { scheduling } = next;
    if (scheduling.wokenAt >= 0) scheduling.wakeLatency += this.instructions - scheduling.wokenAt;
    scheduling.wokenAt = -1;
    scheduling.hasSlept = false;
    this.exactSlice = next === this.interleaved ? this.nextShortSlice() : 0;
    if (!keepsSharing) this.sliceLeft = this.sliceLength();
    return next;
  }

  private noteSpinning({ scheduling }: Task): void {
    if (!scheduling.isSpinning) this.spinners++;
    scheduling.isSpinning = true;
  }

  /** Counts a pre-emption, if this is one. */
  private isDueToInterleave({ scheduling }: Task): boolean {
    if (!this.head || this.interleaved || this.isPreemptedByWake) return false;
    scheduling.preemptions += this.head.scheduling.hasSlept ? POLLER_WEIGHT : this.spinners > 0 ? SPINNER_WEIGHT : 1;
    return scheduling.preemptions >= scheduling.interleavesAt;
  }

  private startInterleaving(task: Task): Task {
    const { scheduling } = task;
    scheduling.interleavesAt = scheduling.preemptions + Math.min(3 * scheduling.preemptions, INTERLEAVE_INTERVAL);
    this.interleaved = task;
    // Each doubling is half as likely, so that even a long critical section is crossed in the end.
    this.shortSlicesLeft = SHORT_SLICES << Math.min(Math.clz32(this.random.next()), MAX_DOUBLINGS);
    // A poller that sleeps tries the lock only once, so the first slice comes before it runs, and may end anywhere.
    this.exactSlice = 1 + (this.random.next() % ((LONGEST_SHORT_SLICE / 2) * this.shortSlicesLeft));
    this.sliceLeft = this.exactSlice;
    return task;
  }

  private nextShortSlice(): number {
    if (--this.shortSlicesLeft === 0) this.interleaved = undefined;
    return 1 + (this.random.next() % LONGEST_SHORT_SLICE);
  }

  private sliceLength(): number {
    const usual = this.isSeeded
      ? SLICE_BITS - (this.random.next() % (SLICE_BITS - SHORTEST_SEEDED_BITS + 1))
      : SLICE_BITS;
    const half =
      1 << (Math.min(usual, this.interleaved ? INTERLEAVED_BITS : this.spinners > 0 ? SPIN_WAIT_BITS : usual) - 1);
    return half + (this.random.next() % half);
  }

  private append(task: Task): void {
    if (task.scheduling.isQueued) return;
    task.scheduling.isQueued = true;
    if (this.tail) this.tail.scheduling.next = task;
    else this.head = task;
    this.tail = task;
  }

  private prepend(task: Task): void {
    if (task.scheduling.isQueued) return;
    task.scheduling.isQueued = true;
    task.scheduling.next = this.head;
    this.head = task;
    this.tail ??= task;
  }

  /** Threads that died while they were queued are dropped here. */
  private dequeue(): Task | undefined {
    for (let task = this.head; task; task = this.head) {
      const { scheduling } = task;
      this.head = scheduling.next;
      if (!this.head) this.tail = undefined;
      if (scheduling.isSpinning) this.spinners--;
      scheduling.next = undefined;
      scheduling.isQueued = scheduling.isSpinning = false;
      if (task.state === "runnable") return task;
    }
    return undefined;
  }
}
