import type { SignalInfo } from "../../abi/signal-info.js";
import { has, type SignalSet, UNBLOCKABLE } from "../../abi/signals.js";
import type { Quota } from "../../base/quota.js";
import type { Wait } from "../../base/wait.js";
import { AlternateStack } from "./alternate-stack.js";
import { PendingSignals } from "./pending.js";

/** What signal handling needs of a thread. */
interface Recipient {
  hasPendingWork: boolean;
  readonly wait: Wait | undefined;
  readonly process: {
    readonly pendingSignals: PendingSignals;
    blockedByAll: SignalSet;
    offerPendingSignals(signals: SignalSet): void;
  };
}

/** One thread's signal mask, pending signals and alternate stack. */
export class ThreadSignals {
  readonly pending: PendingSignals;
  readonly stack = new AlternateStack();
  /** The mask to go back to once a call like `sigsuspend` is over. */
  savedMask: SignalSet | undefined;
  private blocked: SignalSet = 0n;

  constructor(
    private readonly thread: Recipient,
    quota: Quota,
  ) {
    this.pending = new PendingSignals(quota);
  }

  get mask(): SignalSet {
    return this.blocked;
  }

  set mask(mask: SignalSet) {
    const before = this.blocked;
    this.startWith(mask);
    // This thread may have been woken for a signal that another must now take.
    this.thread.process.offerPendingSignals(this.blocked & ~before);
  }

  /** Sets the mask of a thread that no signal has been offered to yet. */
  startWith(mask: SignalSet): void {
    this.blocked = mask & ~UNBLOCKABLE;
    this.thread.process.blockedByAll &= this.blocked;
    if (this.hasDeliverable) this.thread.hasPendingWork = true;
  }

  get allPending(): SignalSet {
    return this.pending.set | this.thread.process.pendingSignals.set;
  }

  get hasDeliverable(): boolean {
    if (this.pending.length === 0 && this.thread.process.pendingSignals.length === 0) return false;
    return (this.allPending & ~this.blocked) !== 0n;
  }

  /** The signals that the thread would act on now. */
  get wanted(): SignalSet {
    return ~this.blocked | (this.thread.wait?.awaitedSignals ?? 0n);
  }

  blocks(signal: number): boolean {
    return has(this.blocked, signal);
  }

  take(wanted: SignalSet): SignalInfo | undefined {
    return this.pending.take(wanted) ?? this.thread.process.pendingSignals.take(wanted);
  }

  maskDuringCall(mask: SignalSet): void {
    this.savedMask ??= this.blocked;
    this.mask = mask;
  }

  restoreSavedMask(): void {
    if (this.savedMask === undefined) return;
    this.mask = this.savedMask;
    this.savedMask = undefined;
  }
}
