import { faultAt, type SignalInfo, sentBy, TRAP } from "../abi/signal-info.js";
import { SIGKILL, SIGSTOP, SIGTRAP } from "../abi/signals.js";
import { CHILD, type ChildEvent, notifyWaiter } from "./child-events.js";
import type { Process } from "./process.js";
import { PtraceStep } from "./ptrace-step.js";
import { forceSignal, signalThread } from "./send-signals.js";
import type { Thread } from "./thread.js";

/** PTRACE_EVENT numbers. Bit N of the options asks for event N. */
export const EVENT = { fork: 1, vfork: 2, clone: 3, exec: 4, vforkDone: 5, exit: 6, stop: 128 } as const;
const TRACESYSGOOD = 1;
const EXITKILL = 0x100000;
/** These include PTRACE_O_TRACESECCOMP, which is accepted although its event never happens. */
export const KNOWN_OPTIONS: number = 0xff | EXITKILL;

/** How the tracer last resumed the thread: with PTRACE_CONT, PTRACE_SYSCALL or PTRACE_SINGLESTEP. */
export type ResumeMode = "continue" | "syscall" | "step";

/** The ptrace state of one traced thread. */
export class Tracing {
  isStopped = false;
  /** The stop or exit that the tracer's next `wait` reports. */
  unreported: ChildEvent | undefined;
  /** The signal that the thread is stopped for. */
  stopInfo: SignalInfo | undefined;
  /** What PTRACE_GETSIGINFO shows of a stop that no signal caused. */
  trapInfo: SignalInfo | undefined;
  /** For PTRACE_GETEVENTMSG. */
  message = 0;
  private resumeMode: ResumeMode = "continue";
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
  private readonly stepper: PtraceStep<Thread>;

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

  /** Whether PTRACE_INTERRUPT must interrupt the system call that the thread is blocked in. */
  get wantsStop(): boolean {
    return this.isInterrupted;
  }

  /** A thread with an event to report must stay runnable in order to stop for it, even if its call has blocked. */
  get hasDueEvent(): boolean {
    return this.dueEvent !== undefined;
  }

  /** Enters any stop that is due. A group-stop is reported to the tracer, which may resume the thread in spite of it. */
  mustStayStopped(): boolean {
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

  /** The signal that the tracer has let through, if any. Any other pending signal causes a signal-delivery-stop. */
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

  /** Called when the tracer's `wait` has reported the stop or exit. */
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
    this.thread.hasPendingWork = true;
    return true;
  }

  notifyExit(status: number): boolean {
    return this.notify(EVENT.exit, status);
  }

  /** Whether the thread stops before a system call. If so, `perform` is called when it goes on. */
  stopsBeforeCall(perform: (thread: Thread) => number): boolean {
    const { thread } = this;
    this.callNumber = thread.arch.callNumber();
    if (this.resumeMode !== "syscall") return false;
    const retry = (): number => {
      // This keeps it runnable if the call blocks, since a signal may end that wait at once.
      thread.hasPendingWork = true;
      return perform(thread);
    };
    thread.block({ reason: "its tracer", queues: [], retry, uninterruptible: true });
    this.isEnteringCall = true;
    this.trapAtCall();
    return true;
  }

  callEnded(): void {
    this.isLeavingCall = this.thread.hasPendingWork = true;
  }

  private stepped(code: number = TRAP.trace): void {
    forceSignal(this.thread, faultAt(this.thread.arch.context.pc, SIGTRAP, code));
  }

  handlerEntered(): void {
    if (this.resumeMode === "step") this.dueEvent = 0;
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
  resume(signal: number, resumeMode: ResumeMode): void {
    this.setResumeMode(resumeMode);
    if (resumeMode !== "continue") this.thread.arch.trapEveryCall();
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
    // Any other tracer hears of the leader's end last, once the whole process has ended.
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
    if (thread.state !== "dead" && this.options & EXITKILL) thread.raise(SIGKILL);
  }

  end(): void {
    this.tracer.tracees.delete(this);
    this.thread.tracing = undefined;
    this.setResumeMode("continue");
  }

  private setResumeMode(resumeMode: ResumeMode): void {
    const { observers } = this.thread.kernel;
    if (resumeMode === "step") observers.attach(this.stepper);
    else if (this.resumeMode === "step") observers.detach(this.stepper);
    this.resumeMode = resumeMode;
  }

  /** An event stop comes first. How the tracer resumes from it decides whether the end of the call is a stop too. */
  private stopIfDue(): void {
    const { dueEvent, isLeavingCall, resumeMode } = this;
    if (dueEvent !== undefined) {
      this.dueEvent = undefined;
      this.trap(dueEvent);
      return;
    }
    this.isLeavingCall = false;
    if (isLeavingCall && resumeMode === "syscall") this.trapAtCall();
    else if (isLeavingCall && resumeMode === "step") this.stepped(TRAP.breakpoint);
    if (!this.isStopped && !this.thread.inCall) this.callNumber = -1;
  }

  private trapAtCall(): void {
    this.trap(0, this.options & TRACESYSGOOD ? SIGTRAP | 0x80 : SIGTRAP);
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
    notifyWaiter(this.tracer, this.thread.tid, event);
  }
}
