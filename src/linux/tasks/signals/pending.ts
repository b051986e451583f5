import type { SignalInfo } from "../../abi/signal-info.js";
import { has, SIGRTMIN, type SignalSet, SYNCHRONOUS, setOf } from "../../abi/signals.js";
import type { Quota } from "../../base/quota.js";

/** The signals sent to a thread or a process and not yet delivered. */
export class PendingSignals {
  set: SignalSet = 0n;
  private queue: SignalInfo[] = [];

  constructor(private readonly quota: Quota) {}

  get length(): number {
    return this.queue.length;
  }

  includes(info: SignalInfo): boolean {
    return this.queue.includes(info);
  }

  /** Only real-time signals can be pending more than once, apart from those of different timers. */
  add(info: SignalInfo): void {
    if (info.signal < SIGRTMIN && has(this.set, info.signal) && !info.taken) return;
    this.quota.used++;
    this.queue.push(info);
    this.set |= setOf(info.signal);
  }

  /** Removes the most urgent of the signals in `wanted`: faults first, then the lowest number. */
  take(wanted: SignalSet): SignalInfo | undefined {
    const ready = this.set & wanted;
    if (ready === 0n) return undefined;
    const urgent = ready & SYNCHRONOUS || ready;
    const lowest = urgent & -urgent;
    const [info] = this.queue.splice(
      this.queue.findIndex(({ signal }) => has(lowest, signal)),
      1,
    );
    this.quota.used--;
    if (!this.queue.some(({ signal }) => signal === info.signal)) this.set &= ~lowest;
    info.taken?.();
    return info;
  }

  discard(unwanted: SignalSet = this.set): void {
    if ((this.set & unwanted) === 0n) return;
    const kept = this.queue.filter(({ signal }) => !has(unwanted, signal));
    this.quota.used -= this.queue.length - kept.length;
    this.queue = kept;
    this.set &= ~unwanted;
  }
}
