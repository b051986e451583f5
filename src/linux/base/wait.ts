import type { SignalSet } from "../abi/signals.js";

/** The result of a call, or of `Wait.retry`, that cannot finish yet. */
export const BLOCKED = -0x10000;

/**
 * What a blocked system call is waiting for. The callbacks run while the thread has the processor, and return what a
 * system call handler would.
 */
export interface Wait {
  /** Completes "waits for ..." in the deadlock report. */
  readonly reason: string | (() => string);
  readonly queues: readonly WaitQueue[];
  /** Called after any of the queues was woken. Returns the call's result, or BLOCKED to wait on. */
  retry(): number;
  /** When to give up, in milliseconds of `kernel.clock.monotonic()`. */
  readonly deadline?: number;
  /** The result once the deadline has passed; 0 by default. */
  timedOut?(): number;
  /** The result if a signal arrives first; -ERESTARTSYS by default. */
  interrupted?(): number;
  /** Present if the wait is for a signal. Those in the set wake the thread even while it blocks them. */
  readonly awaitedSignals?: SignalSet;
  /** Only SIGKILL interrupts this wait. */
  readonly uninterruptible?: boolean;
}

export interface Waiter {
  wake(): void;
  /** For one that stays on a queue all the time: whether it needs anything now. */
  isWaiting?(): boolean;
}

/** Those waiting for something to change. Waking too often is harmless, as each then checks for itself. */
export class WaitQueue {
  private readonly waiters = new Set<Waiter>();

  /** `external` means the host can wake this queue, so a thread waiting on it is not deadlocked. */
  constructor(readonly external: boolean = false) {}

  get isAwaited(): boolean {
    return [...this.waiters].some((waiter) => waiter.isWaiting?.() ?? true);
  }

  add(waiter: Waiter): void {
    this.waiters.add(waiter);
  }

  remove(waiter: Waiter): void {
    this.waiters.delete(waiter);
  }

  /** Safe to call from anywhere, a host callback included: threads only become runnable. */
  wake(): void {
    if (this.waiters.size === 0) return;
    for (const waiter of this.waiters) waiter.wake();
  }
}
