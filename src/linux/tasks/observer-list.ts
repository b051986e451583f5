import type { Trap } from "../../cpu/index.js";
import type { SignalInfo } from "../abi/signal-info.js";
import type { Observer } from "./observer.js";
import type { ThreadSignals } from "./signals/thread-signals.js";

/** What the list needs of a thread. */
interface Observed {
  hasPendingWork: boolean;
  readonly signals: Pick<ThreadSignals, "mask" | "take">;
}

/** The observers of one kernel. It passes each call of `Observer` on to all of them, and combines their answers. */
export class ObserverList<Task extends Observed> {
  /** The run loop tests these two on its fast path, so they are fields. Only this class sets them. */
  isEmpty = true;
  isSuspended = false;
  /** Called when the run is no longer suspended. */
  onResume: (() => void) | undefined;

  /** Replaced and never changed, so that an observer can attach or detach while it is being called. */
  private list: readonly Observer<Task>[] = [];
  private readonly suspenders = new Set<Observer<Task>>();

  has(observer: Observer<Task>): boolean {
    return this.list.includes(observer);
  }

  attach(observer: Observer<Task>): void {
    if (!this.has(observer)) this.list = [...this.list, observer];
    this.isEmpty = false;
  }

  /** Also ends the observer's suspension of the run. */
  detach(observer: Observer<Task>): void {
    this.list = this.list.filter((other) => other !== observer);
    this.isEmpty = this.list.length === 0;
    this.resume(observer);
  }

  /** Stops every thread until each observer that asked for this has called `resume`. */
  suspend(observer: Observer<Task>): void {
    this.suspenders.add(observer);
    this.isSuspended = true;
  }

  resume(observer: Observer<Task>): void {
    if (!this.suspenders.delete(observer) || this.suspenders.size > 0) return;
    this.isSuspended = false;
    this.onResume?.();
  }

  isSuspendedBy(observer: Observer<Task>): boolean {
    return this.suspenders.has(observer);
  }

  get keepsDeadlockedRun(): boolean {
    return this.list.some((observer) => observer.keepsDeadlockedRun);
  }

  threadStarted(thread: Task): void {
    for (const observer of this.list) observer.threadStarted?.(thread);
  }

  threadEnded(thread: Task): void {
    for (const observer of this.list) observer.threadEnded?.(thread);
  }

  threadSwitched(thread: Task, previous: Task | undefined): void {
    for (const observer of this.list) observer.threadSwitched?.(thread, previous);
  }

  beforeRun(thread: Task): void {
    for (const observer of this.list) observer.beforeRun?.(thread);
  }

  afterRun(thread: Task, count: number, trap: Trap | undefined): void {
    for (const observer of this.list) observer.afterRun?.(thread, count, trap);
  }

  watchesEachInstruction(thread: Task): boolean {
    return this.list.some((observer) => observer.watchesEachInstruction?.(thread));
  }

  holds(thread: Task): boolean {
    return this.isSuspended || this.list.some((observer) => observer.holds?.(thread));
  }

  claimTrap(thread: Task, trap: Trap): boolean {
    return this.list.some((observer) => observer.claimTrap?.(thread, trap));
  }

  requestsStep(thread: Task): boolean {
    return this.list.some((observer) => observer.requestsStep?.(thread));
  }

  stepEnded(thread: Task): void {
    for (const observer of this.list) if (observer.requestsStep?.(thread)) observer.stepEnded?.(thread);
  }

  /** Takes the thread's next signal that no observer intercepts. Returns undefined if one suspends the run instead. */
  takeSignal(thread: Task): SignalInfo | undefined {
    do {
      const [info, audience] = this.nextSignal(thread);
      if (!info || !audience.some((observer) => observer.interceptSignal?.(thread, info))) return info;
    } while (!this.isSuspended);
    thread.hasPendingWork = true;
    return undefined;
  }

  /** A signal, and the observers that have yet to see it. */
  private nextSignal(thread: Task): [SignalInfo | undefined, readonly Observer<Task>[]] {
    for (const [index, observer] of this.list.entries()) {
      const released = observer.releaseSignal?.(thread);
      if (released) return [released, this.list.slice(index + 1)];
    }
    return [thread.signals.take(~thread.signals.mask), this.list];
  }
}
