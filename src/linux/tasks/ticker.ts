import type { Clock } from "../time/clock.js";
import type { Scheduler } from "./scheduler.js";
import type { Thread } from "./thread.js";

/** A tick comes after this many instructions or this many passes of the run loop, whichever is first. */
const TICK_INSTRUCTIONS = 1 << 18;
const TICK_PASSES = 64;
/** An alarm that is more than this many milliseconds away can wait for the end of a time slice. */
const DISTANT_ALARM = 20;

/** The timer tick: it reads the clock, charges processor time, and fires the alarms that are due. */
export class Ticker {
  instructionsLeft: number = TICK_INSTRUCTIONS;
  private passesLeft = TICK_PASSES;
  private tickedAt = 0;

  constructor(
    private readonly clock: Clock,
    private readonly scheduler: Scheduler<Thread>,
  ) {}

  /** Whether nothing would be gained by stopping the running thread for a tick. */
  get isTickless(): boolean {
    const { clock, scheduler } = this;
    return !clock.simulated && scheduler.isAlone && clock.nextDue > this.tickedAt + DISTANT_ALARM;
  }

  get hasJustTicked(): boolean {
    return this.passesLeft === TICK_PASSES;
  }

  /** Charges instructions to the time slice, the simulated clock and the next tick. */
  spend(instructions: number): void {
    this.scheduler.spend(instructions);
    this.clock.countInstructions(instructions);
    this.instructionsLeft -= instructions;
  }

  /** Counts a pass of the run loop. Returns whether that led to a tick. */
  countPass(): boolean {
    const isDue = --this.passesLeft <= 0 || this.instructionsLeft <= 0;
    if (isDue) this.tick();
    return isDue;
  }

  tick(): void {
    this.instructionsLeft = TICK_INSTRUCTIONS;
    this.passesLeft = TICK_PASSES;
    this.scheduler.account();
    this.tickedAt = this.clock.now();
    this.clock.fireUntil(this.tickedAt);
  }
}
