import { type SignalInfo, sentBy } from "../abi/signal-info.js";
import { SIGKILL, SIGTRAP } from "../abi/signals.js";
import { announce, CHILD, type ChildEvent } from "./child-events.js";
import type { Process } from "./process.js";
import { signalThread } from "./send-signals.js";
import type { Thread } from "./thread.js";

export const PTRACE_O_TRACEEXEC = 0x10;
export const PTRACE_O_EXITKILL = 0x100000;
const PTRACE_EVENT_EXEC = 4;
const PTRACE_EVENT_STOP = 128;

/** The tie between a tracer and one thread that it traces. */
export class Tracing {
  isStopped = false;
  /** What the tracer has not waited for yet. */
  unreported: ChildEvent | undefined;
  /** The signal that the thread is stopped for. */
  stopInfo: SignalInfo | undefined;
  private requestedEvent = 0;
  private passedSignal: SignalInfo | undefined;
  private reportedGroupStop = false;

  /** `seized` is true after PTRACE_SEIZE, which reports stops as events instead of sending signals. */
  constructor(
    readonly tracer: Process,
    readonly thread: Thread,
    readonly seized: boolean = false,
    public options: number = 0,
  ) {
    tracer.tracees.add(this);
    thread.tracing = this;
    thread.unstop();
  }

  /** Whether the thread must break off what it is waiting for, to stop. */
  get wantsStop(): boolean {
    return this.requestedEvent !== 0;
  }

  /** Whether the thread is to stay stopped. The tracer is told when its process stops, and can overrule that. */
  holds(): boolean {
    const { stopSignal } = this.thread.process;
    if (!stopSignal) this.reportedGroupStop = false;
    if (stopSignal && !this.reportedGroupStop && !this.isStopped) {
      this.reportedGroupStop = true;
      this.stop(stopSignal, this.seized ? PTRACE_EVENT_STOP : 0);
    }
    return this.isStopped;
  }

  /** The signal that the tracer has let through, if any. For any other, the thread stops and asks. */
  nextSignal(): SignalInfo | undefined {
    const { passedSignal, requestedEvent } = this;
    this.passedSignal = undefined;
    if (passedSignal) return passedSignal;
    if (requestedEvent) {
      this.requestedEvent = 0;
      this.stop(SIGTRAP, requestedEvent);
    } else {
      this.stopInfo = this.thread.signals.take(~this.thread.signals.mask);
      if (this.stopInfo) this.stop(this.stopInfo.signal, 0);
    }
    return undefined;
  }

  /** The tracer has waited for what there was to report. */
  acknowledge(): void {
    this.unreported = undefined;
    if (this.thread.state === "dead") this.end();
  }

  interrupt(): void {
    if (!this.isStopped) this.request(PTRACE_EVENT_STOP);
  }

  programStarted(): void {
    if (this.options & PTRACE_O_TRACEEXEC) this.request(PTRACE_EVENT_EXEC);
    else if (!this.seized) this.thread.raise(SIGTRAP);
  }

  /** Lets the thread go on, with `signal` in place of the one it stopped for; 0 for none. */
  resume(signal: number): void {
    const info = this.leaveStop(signal);
    if (info && (signal === SIGKILL || this.thread.signals.blocks(signal))) signalThread(this.thread, info);
    else this.passedSignal = info;
  }

  detach(signal: number): void {
    const info = this.leaveStop(signal);
    this.end();
    if (info) signalThread(this.thread, info);
  }

  traceeEnded(end: ChildEvent): void {
    const { tid, process } = this.thread;
    // A parent hears of its child's end in the ordinary way.
    if (tid === process.pid && process.parent === this.tracer) this.end();
    else this.report(end);
  }

  tracerEnded(): void {
    const { thread } = this;
    if (thread.state === "dead") this.end();
    else this.detach(this.unreported ? (this.stopInfo?.signal ?? 0) : 0);
    if (thread.state !== "dead" && this.options & PTRACE_O_EXITKILL) thread.raise(SIGKILL);
  }

  end(): void {
    this.tracer.tracees.delete(this);
    this.thread.tracing = undefined;
  }

  private request(event: number): void {
    this.requestedEvent = event;
    this.thread.wake();
  }

  private stop(signal: number, traceEvent: number): void {
    this.isStopped = true;
    this.thread.state = "stopped";
    this.report({ code: CHILD.trapped, value: signal, traceEvent });
  }

  private leaveStop(signal: number): SignalInfo | undefined {
    const { stopInfo } = this;
    this.isStopped = false;
    this.stopInfo = undefined;
    this.unreported = undefined;
    this.thread.unstop();
    if (!signal || !stopInfo) return undefined;
    return signal === stopInfo.signal ? stopInfo : sentBy(this.tracer.pid, signal);
  }

  private report(event: ChildEvent): void {
    this.unreported = event;
    announce(this.tracer, this.thread.tid, event);
  }
}
