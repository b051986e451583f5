import type { Clock } from "./clock.js";

/** The host is asked this often at most, in milliseconds. It seldom keeps us waiting for less. */
const CHECK_INTERVAL = 3;
/** Some hosts count processor time in ticks this long, so that much disagreement is carried over. */
const HOST_TICK = 10;

/**
 * Measures the processor time that guests use. The wall clock is fine and cheap to read, so it does the measuring, and
 * the time for which the host says that it did not run us is taken off.
 */
export class ProcessorMeter {
  private readAt: number;
  private checkedAt = 0;
  private hostTimeAtCheck = 0;
  /** Time that is still to be taken off. */
  private owed = -HOST_TICK;
  private readonly hostTime: (() => number) | undefined;

  constructor(
    private readonly clock: Pick<Clock, "now" | "simulated">,
    hostTime: (() => number) | undefined,
  ) {
    this.readAt = clock.now();
    this.hostTime = clock.simulated ? undefined : hostTime;
  }

  /** Leaves out the time since the last reading, in which no guest ran. */
  skip(): void {
    this.readAt = this.checkedAt = this.clock.now();
    this.hostTimeAtCheck = this.hostTime?.() ?? 0;
  }

  /** The milliseconds used since the last reading. */
  read(): number {
    const now = this.clock.now();
    const elapsed = now - this.readAt;
    this.readAt = now;
    if (this.hostTime && now - this.checkedAt >= CHECK_INTERVAL) {
      const hostTime = this.hostTime();
      this.owed = Math.max(-HOST_TICK, this.owed + (now - this.checkedAt) - (hostTime - this.hostTimeAtCheck));
      this.checkedAt = now;
      this.hostTimeAtCheck = hostTime;
    }
    const repaid = Math.min(elapsed, Math.max(0, this.owed));
    this.owed -= repaid;
    return elapsed - repaid;
  }
}
