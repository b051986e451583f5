/** Something that the host has yet to finish. */
export interface StallCause {
  /** Whether output would be lost if the run ended now. */
  readonly hasBacklog: boolean;
}

/** All in milliseconds. */
const STALL_TIMEOUT = 5000;
const DRAIN_TIMEOUT_AFTER_SIGNAL = 2000;
const DRAIN_INTERVAL = 5;

/**
 * Stops all threads and their clocks while the host catches up, so that a seeded run cannot tell how long that took.
 * The host may itself be waiting for the guest, so after too long a wait the run goes on as one without a seed would.
 */
export class Stall {
  /** Called when threads can run again. */
  onEnd: (() => void) | undefined;
  /** Whether threads must not run now. */
  isActive = false;
  private readonly causes = new Set<StallCause>();
  private timer: ReturnType<typeof setTimeout> | undefined;
  private drainTimeout = Number.POSITIVE_INFINITY;

  constructor(public isEnabled: boolean) {}

  /** Takes effect when the system call in progress is over. */
  begin(cause: StallCause): void {
    this.causes.add(cause);
    if (!this.isEnabled || this.isActive) return;
    this.isActive = true;
    this.timer = setTimeout(() => this.disable(), STALL_TIMEOUT);
  }

  end(cause: StallCause): void {
    if (this.causes.delete(cause) && this.causes.size === 0) this.release();
  }

  async during(work: Promise<unknown>): Promise<void> {
    const cause = { hasBacklog: false };
    this.begin(cause);
    await work.finally(() => this.end(cause));
  }

  /** A signal from outside must be seen at once, and may be meant to end a run whose reader is stuck. */
  yieldToSignal(): void {
    this.drainTimeout = Math.min(this.drainTimeout, DRAIN_TIMEOUT_AFTER_SIGNAL);
    if (this.isActive) this.disable();
  }

  abort(): void {
    this.drainTimeout = 0;
    this.disable();
  }

  /** For the end of a run: waits for the output that is still on its way. False if it gave up. */
  async drain(): Promise<boolean> {
    this.disable();
    for (let waited = 0; [...this.causes].some(({ hasBacklog }) => hasBacklog); waited += DRAIN_INTERVAL) {
      if (waited >= this.drainTimeout) return false;
      await new Promise((resolve) => setTimeout(resolve, DRAIN_INTERVAL));
    }
    return true;
  }

  private disable(): void {
    this.isEnabled = false;
    this.release();
  }

  private release(): void {
    clearTimeout(this.timer);
    this.isActive = false;
    this.onEnd?.();
  }
}
