import { faultAt, type SignalInfo, sentBy, TRAP } from "../abi/signal-info.js";
import { SIGKILL, SIGSTOP, SIGTRAP } from "../abi/signals.js";
import { announce, CHILD, type ChildEvent } from "./child-events.js";
import type { Process } from "./process.js";
import { PtraceStep } from "./ptrace-step.js";
import { forceSignal, signalThread } from "./send-signals.js";
import type { Thread } from "./thread.js";

/** PTRACE_EVENT numbers. Bit N of the options asks for event N. */
export const EVENT = { fork: 1, vfork: 2, clone: 3, exec: 4, vforkDone: 5, exit: 6, stop: 128 } as const;
const MARKS_CALLS = 1;
const KILLS_ON_EXIT = 0x100000;
/** With that for seccomp, which there is nothing to report of. */
export const KNOWN_OPTIONS: number = 0xff | KILLS_ON_EXIT;

/** How far a tracer lets a thread go: until something happens, to the next edge of a system call, or one instruction. */
export type Pace = "free" | "call" | "step";

/** The tie between a tracer and one thread that it traces. */
export class Tracing {
  isStopped = false;
  /** What the tracer has not waited for yet. */
  unreported: ChildEvent | undefined;
  /** The signal that the thread is stopped for. */
  stopInfo: SignalInfo | undefined;
  /** What PTRACE_GETSIGINFO shows of a stop that no signal caused. */
  trapInfo: SignalInfo | undefined;
  /** For PTRACE_GETEVENTMSG. */
  message = 0;
  private pace: Pace = "free";
  /** The number of the system call that the thread is in, until it has passed the stop at its end. Otherwise -1. */
  callNumber = -1;
  isEnteringCall = false;
  private isLeavingCall = false;
  private isInterrupted = false;
  private isListening = false;
  /** An event that the thread has yet to stop for. 0 is the start of a signal handler, when stepping. */
  private dueEvent: number | undefined;
  private passedSignal: SignalInfo | undefined;
  private stopEvent = 0;
  private reportedGroupStop = false;
  private readonly stepper: PtraceStep;

  /** `seized` is true after PTRACE_SEIZE, which reports stops as events instead of sending signals. */
  constructor(
    readonly tracer: Process,
    readonly thread: Thread,
    readonly seized: boolean = false,
    public options: number = 0,
  ) {
    this.stepper = new PtraceStep(thread, () => this.stepped());
    tracer.tracees.add(this);
    thread.tracing = this;
    thread.unstop();
  }

  /** Whether the thread must break off what it is waiting for, to stop. */
  get wantsStop(): boolean {
    return this.isInterrupted;
  }

  /** If so it must stay runnable, to stop for that, even though its call has begun to wait. */
  get hasDueEvent(): boolean {
    return this.dueEvent !== undefined;
  }

  /** Whether the thread is to stay stopped. The tracer is told when its process stops, and can overrule that. */
  holds(): boolean {
    const { stopSignal } = this.thread.process;
    if (!stopSignal) this.reportedGroupStop = false;
    if (!this.isStopped) this.stopIfDue();
    if (this.isListening) {
      if (stopSignal && !this.isInterrupted) return true;
      this.isListening = this.isInterrupted = false;
      this.stop(stopSignal || SIGTRAP, EVENT.stop);
    }
    if (stopSignal && !this.reportedGroupStop && !this.isStopped) {
      this.reportedGroupStop = true;
      this.stop(stopSignal, this.seized ? EVENT.stop : 0);
    }
    return this.isStopped;
  }

  /** The signal that the tracer has let through, if any. For any other, the thread stops and asks. */
  nextSignal(): SignalInfo | undefined {
    const { passedSignal } = this;
    this.stopIfDue();
    if (this.isStopped) return undefined;
    this.passedSignal = undefined;
    if (passedSignal) return passedSignal;
    if (this.isInterrupted) {
      this.isInterrupted = false;
      this.trap(EVENT.stop);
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
    if (this.isStopped) return;
    this.isInterrupted = true;
    this.thread.wake();
    this.thread.unstop();
  }

  /** Lets a thread whose process is stopped wait for SIGCONT. Returns false if this is no such stop. */
  listen(): boolean {
    if (!this.seized || this.stopEvent !== EVENT.stop) return false;
    this.isListening = this.thread.process.stopSignal !== 0;
    this.leaveStop(0);
    return true;
  }

  /** Has the thread stop for an event before it goes on, if the tracer has asked for that. */
  notify(event: number, message: number): boolean {
    if (!(this.options & (1 << event))) return false;
    this.message = message;
    this.dueEvent = event;
    this.thread.attention = true;
    return true;
  }

  notifyExit(status: number): boolean {
    return this.notify(EVENT.exit, status);
  }

  /** Whether the thread stops before a system call. If so, `perform` is called when it goes on. */
  stopsBeforeCall(perform: (thread: Thread) => number): boolean {
    const { thread } = this;
    this.callNumber = thread.arch.callNumber();
    if (this.pace !== "call") return false;
    const retry = (): number => {
      // This keeps it runnable if the call blocks, since a signal may end that wait at once.
      thread.attention = true;
      return perform(thread);
    };
    thread.block({ reason: "its tracer", queues: [], retry, uninterruptible: true });
    this.isEnteringCall = true;
    this.trapAtCall();
    return true;
  }

  callEnded(): void {
    this.isLeavingCall = this.thread.attention = true;
  }

  private stepped(code: number = TRAP.trace): void {
    forceSignal(this.thread, faultAt(this.thread.arch.context.pc, SIGTRAP, code));
  }

  handlerEntered(): void {
    if (this.pace === "step") this.dueEvent = 0;
  }

  /** `isForced` is CLONE_PTRACE. */
  childStarted(child: Thread, event: number | undefined, isForced: boolean): void {
    const isFollowed = event !== undefined && this.notify(event, child.tid);
    if (!isFollowed && !isForced) return;
    const tracing = new Tracing(this.tracer, child, this.seized, this.options);
    if (this.seized) tracing.interrupt();
    else signalThread(child, sentBy(0, SIGSTOP));
  }

  programStarted(formerTid: number): void {
    if (!this.notify(EVENT.exec, formerTid) && !this.seized) this.thread.raise(SIGTRAP);
  }

  /** Lets the thread go on, with `signal` in place of the one it stopped for; 0 for none. */
  resume(signal: number, pace: Pace): void {
    this.setPace(pace);
    if (pace !== "free") this.thread.arch.exposeCalls();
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
    this.isStopped = false;
    // A parent hears of its child's end in the ordinary way.
    if (tid === process.pid && process.parent === this.tracer) this.end();
    // Others hear of the first thread last, when its process ends.
    else if (tid !== process.pid) this.report(end);
    else if (process.threads.size === 0) {
      this.tracer.tracees.delete(this);
      this.tracer.tracees.add(this);
      this.report(end);
    } else this.unreported = undefined;
  }

  tracerEnded(): void {
    const { thread } = this;
    if (thread.state === "dead") this.end();
    else this.detach(this.unreported ? (this.stopInfo?.signal ?? 0) : 0);
    if (thread.state !== "dead" && this.options & KILLS_ON_EXIT) thread.raise(SIGKILL);
  }

  end(): void {
    this.tracer.tracees.delete(this);
    this.thread.tracing = undefined;
    this.setPace("free");
  }

  private setPace(pace: Pace): void {
    const { observers } = this.thread.kernel;
    if (pace === "step") observers.attach(this.stepper);
    else if (this.pace === "step") observers.detach(this.stepper);
    this.pace = pace;
  }

  /** An event comes before the end of the call that caused it, and the pace that the tracer then sets decides on that. */
  private stopIfDue(): void {
    const { dueEvent, isLeavingCall, pace } = this;
    if (dueEvent !== undefined) {
      this.dueEvent = undefined;
      this.trap(dueEvent);
      return;
    }
    this.isLeavingCall = false;
    if (isLeavingCall && pace === "call") this.trapAtCall();
    else if (isLeavingCall && pace === "step") this.stepped(TRAP.breakpoint);
    if (!this.isStopped && !this.thread.inCall) this.callNumber = -1;
  }

  private trapAtCall(): void {
    this.trap(0, this.options & MARKS_CALLS ? SIGTRAP | 0x80 : SIGTRAP);
  }

  private trap(event: number, signal: number = SIGTRAP): void {
    this.trapInfo = sentBy(this.thread.tid, SIGTRAP, signal | (event << 8));
    this.stop(signal, event);
  }

  private stop(signal: number, traceEvent: number): void {
    this.stopEvent = traceEvent;
    this.isStopped = true;
    this.thread.state = "stopped";
    this.report({ code: CHILD.trapped, value: signal, traceEvent });
  }

  private leaveStop(signal: number): SignalInfo | undefined {
    const { stopInfo } = this;
    this.isStopped = false;
    // The tracer may have cancelled the call.
    if (this.isEnteringCall && !this.thread.wait) this.callEnded();
    this.isEnteringCall = false;
    this.stopInfo = this.trapInfo = undefined;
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
