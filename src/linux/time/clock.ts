import { hostTime } from "../base/host-time.js";
import { Timeline } from "./timeline.js";

/** The unit of `times`, in ticks a second. */
export const CLOCK_TICKS = 100;

export function toTicks(milliseconds: number): number {
  return Math.floor((milliseconds * CLOCK_TICKS) / 1000);
}

/** Some programs take a monotonic time of zero to mean "never". */
const UPTIME_AT_START = 1000;
/** Added to deadlines, so that rounding never makes a sleep look short. */
const SLACK = 0.001;
const INSTRUCTIONS_PER_MILLISECOND = 1e6;
const IDLE_STEP = 1000;

/**
 * The guests' time. A simulated clock follows the instructions run and the sleeps taken instead of the host's clock, so
 * that timers fall at the same instruction in every run.
 */
export class Clock extends Timeline {
  /** Real time less monotonic time. */
  readonly bootTime: number;
  private readonly hostOffset = UPTIME_AT_START - hostTime();
  private simulatedTime = UPTIME_AT_START;
  /** Idle time that is not yet part of the simulated time, and when the alarm was due that it counts towards. */
  private idleTime = 0;
  private idleUntil = 0;
  private lastCycles = 0;

  /** `date` is the real time at the start, in milliseconds since 1970. */
  constructor(
    readonly simulated: boolean,
    date: number,
  ) {
    super();
    this.bootTime = date - UPTIME_AT_START;
  }

  /** How much longer the host must be idle before the next alarm. */
  get idleTimeLeft(): number {
    const { nextDue } = this;
    return nextDue - this.now() - (this.simulated && nextDue === this.idleUntil ? this.idleTime : 0);
  }

  now(): number {
    return this.simulated ? this.simulatedTime : this.hostOffset + hostTime();
  }

  monotonic(): number {
    return this.now();
  }

  realtime(): number {
    return this.bootTime + this.now();
  }

  /** Counts nanoseconds, and never gives the same count twice. */
  readCycles(): number {
    this.lastCycles = Math.max(this.lastCycles + 1, Math.floor(this.now() * 1e6));
    return this.lastCycles;
  }

  deadlineAfter(milliseconds: number): number {
    return this.now() + milliseconds + SLACK;
  }

  /** The monotonic deadline for a reading of either clock. */
  deadlineAt(time: number, isRealtime: boolean): number {
    return time - (isRealtime ? this.bootTime : 0) + SLACK;
  }

  countInstructions(count: number): void {
    this.simulatedTime += count / INSTRUCTIONS_PER_MILLISECOND;
  }

  /**
   * Notes that no thread ran for a while. Simulated time stops at the next alarm, however late the host woke. Short of
   * that it moves in whole seconds, so that a brief wait for input leaves no trace.
   */
  countIdle(milliseconds: number): void {
    const { nextDue } = this;
    this.idleTime = (nextDue === this.idleUntil ? this.idleTime : 0) + milliseconds;
    this.idleUntil = nextDue;
    if (this.simulatedTime + this.idleTime >= nextDue) {
      this.simulatedTime = Math.max(this.simulatedTime, nextDue);
      this.idleTime = 0;
    } else {
      this.simulatedTime += this.idleTime - (this.idleTime % IDLE_STEP);
      this.idleTime %= IDLE_STEP;
    }
  }
}

/** The processor time that a thread or a process has used. */
export class CpuClock extends Timeline {
  private used = 0;

  now(): number {
    return this.used;
  }

  charge(milliseconds: number): void {
    this.used += milliseconds;
    this.fireUntil(this.used);
  }
}
