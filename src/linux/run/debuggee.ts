import { PAGE_SIZE, type Trap } from "../../cpu/index.js";
import { Errno } from "../abi/errno.js";
import { AT_FDCWD, O_LARGEFILE, O_RDONLY, S_IFREG } from "../abi/files/constants.js";
import { type SignalInfo, sentBy } from "../abi/signal-info.js";
import { SIGINT, SIGKILL, SIGTRAP } from "../abi/signals.js";
import type { Entry } from "../fs/tree/entry.js";
import type { OpenFile } from "../fs/tree/open-file.js";
import type { Program } from "../tasks/loader/load.js";
import type { Observer } from "../tasks/observer.js";
import type { ObserverList } from "../tasks/observer-list.js";
import type { Process } from "../tasks/process.js";
import type { RegisterSet } from "../tasks/register-set.js";
import { signalProcess, signalThread } from "../tasks/send-signals.js";
import type { Thread } from "../tasks/thread.js";
import type { Snapshot } from "../types.js";
import { Breakpoints } from "./breakpoints.js";
import { takeSnapshot } from "./snapshot.js";

export interface Stop {
  readonly tid: number;
  readonly signal: number;
  /** With "none-resumed", every thread that was resumed has ended, and `tid` is one of the others. */
  readonly reason?: "breakpoint" | "exec" | "none-resumed";
}

/** How a thread is to go on. `signal` is 0 for none. */
export interface Resumption {
  readonly step: boolean;
  readonly signal: number;
}

/**
 * The first process of a run, as a debugger outside it sees it. It begins stopped, and while it is stopped the whole
 * run is suspended. Stops do not change the schedule; resuming only some of the threads does.
 */
export class Debuggee implements Observer<Thread> {
  onStop: ((stop: Stop) => void) | undefined;
  lastStop: Stop;
  breakpoints: Breakpoints;
  readonly keepsDeadlockedRun = true;

  private readonly observers: ObserverList<Thread>;
  private program: Program;
  /** The threads that may run, if not all. */
  private resumed: Set<Thread> | undefined;
  private readonly held = new Set<Thread>();
  /** The threads that are to step, and whether each has done so. */
  private readonly stepping = new Map<Thread, boolean>();
  /** The signal that each thread has stopped for, and the one that it was told to go on with. */
  private readonly caught = new WeakMap<Thread, SignalInfo>();
  private readonly passed = new WeakMap<Thread, SignalInfo>();
  private readonly injected = new WeakSet<SignalInfo>();
  /** A vfork child shares the breakpoints but is not being debugged, so each is removed while the child steps over it. */
  private vforkChildAtBreakpoint: Thread | undefined;
  private liftedBreakpoint: number | undefined;

  constructor(private readonly process: Process) {
    this.observers = process.kernel.observers;
    this.program = process.program;
    this.breakpoints = new Breakpoints(process.space, process.abi.name);
    this.lastStop = { tid: process.pid, signal: SIGTRAP };
    this.observers.attach(this);
    this.observers.suspend(this);
  }

  get isStopped(): boolean {
    return this.observers.isSuspendedBy(this);
  }

  get isAlive(): boolean {
    return this.process.threads.size > 0;
  }

  get path(): string {
    return this.program.path;
  }

  snapshot(): Snapshot {
    return takeSnapshot(this.process);
  }

  /** A regular file that the program could read itself. */
  readFile(path: string): Uint8Array | undefined {
    return this.withEntry(path, true, (entry, thread) => {
      if (entry.inode.type !== S_IFREG) return undefined;
      const file = entry.inode.open(entry, O_RDONLY | O_LARGEFILE, thread);
      try {
        return readWhole(file, thread);
      } finally {
        file.release();
      }
    });
  }

  readLink(path: string): string | undefined {
    return this.withEntry(path, false, ({ inode }, thread) => inode.readLink(thread));
  }

  /** As in a core file. */
  registerSets(tid: number): RegisterSet[] | undefined {
    return [...this.process.threads].find((thread) => thread.tid === tid)?.arch.registerSets("core");
  }

  /** Threads for which `choose` returns undefined stay stopped. */
  resume(choose: (tid: number) => Resumption | undefined): void {
    const resumed = new Set<Thread>();
    this.stepping.clear();
    for (const thread of [...this.process.threads]) {
      const resumption = choose(thread.tid);
      if (!resumption) continue;
      resumed.add(thread);
      if (resumption.step) this.stepping.set(thread, false);
      this.pass(thread, resumption.signal);
    }
    this.resumeOnly(resumed.size < this.process.threads.size ? resumed : undefined);
    this.observers.resume(this);
  }

  interrupt(): void {
    const { threads, kernel } = this.process;
    const { running } = kernel.scheduler;
    const [thread] = this.resumed ?? (running && threads.has(running) ? [running] : threads);
    if (thread && !this.isStopped && !this.stopAfterExec(thread)) this.stop(thread, SIGINT);
  }

  /** The program goes on as if it had never been debugged. */
  detach(): void {
    const { process } = this;
    if (!this.observers.has(this)) return;
    this.observers.detach(this);
    if (this.isCurrent) this.breakpoints.eraseFrom(process.space);
    for (const thread of [...process.threads]) {
      const info = this.caught.get(thread) ?? this.passed.get(thread);
      if (info) signalThread(thread, info);
    }
    this.resumeOnly(undefined);
  }

  kill(): void {
    this.detach();
    signalProcess(this.process, sentBy(0, SIGKILL));
  }

  holds(thread: Thread): boolean {
    if (thread.process !== this.process) return false;
    if (this.stopAfterExec(thread)) return true;
    if (!this.resumed || this.resumed.has(thread)) return false;
    // gdb holds the others while one thread gets past a breakpoint. If that thread is ready to report, stop now, so
    // that this one keeps its time slice.
    for (const other of this.resumed) {
      if (this.stepping.get(other)) this.stop(other, SIGTRAP);
      else if (this.breakpoints.has(other.arch.context.pc)) this.stop(other, SIGTRAP, "breakpoint");
      if (this.isStopped) return true;
    }
    thread.state = "stopped";
    this.held.add(thread);
    return true;
  }

  beforeRun(thread: Thread): void {
    // A step is reported only when the thread is about to run on, so that the next step falls in its own time slice.
    if (this.stepping.get(thread)) this.stop(thread, SIGTRAP);
    if (thread !== this.vforkChildAtBreakpoint) return;
    this.vforkChildAtBreakpoint = undefined;
    this.liftedBreakpoint = thread.arch.context.pc;
    this.breakpoints.remove(this.liftedBreakpoint);
  }

  watchesEachInstruction(thread: Thread): boolean {
    return this.stepping.has(thread) || this.liftedBreakpoint !== undefined;
  }

  claimTrap(thread: Thread, trap: Trap): boolean {
    if (!this.isAtBreakpoint(thread, trap)) return false;
    thread.arch.context.pc -= this.breakpoints.overshoot;
    if (thread.process === this.process) this.stop(thread, SIGTRAP, "breakpoint");
    else this.vforkChildAtBreakpoint = thread;
    return true;
  }

  afterRun(thread: Thread): void {
    if (this.stepping.has(thread)) this.stepping.set(thread, true);
    if (this.liftedBreakpoint !== undefined) this.breakpoints.insert(this.liftedBreakpoint);
    this.liftedBreakpoint = undefined;
  }

  interceptSignal(thread: Thread, info: SignalInfo): boolean {
    if (thread.process !== this.process || this.injected.has(info)) return false;
    this.caught.set(thread, info);
    this.stop(thread, info.signal);
    return true;
  }

  releaseSignal(thread: Thread): SignalInfo | undefined {
    const info = this.passed.get(thread);
    this.passed.delete(thread);
    return info;
  }

  threadStarted(thread: Thread): void {
    const { space, parent } = thread.process;
    // As under gdbserver, a new thread runs even while the older ones are held.
    if (thread.process === this.process) this.resumed?.add(thread);
    if (parent && this.isCurrent && space.memory !== this.process.space.memory) this.breakpoints.eraseFrom(space);
  }

  threadEnded(): void {
    for (const thread of this.resumed ?? []) if (thread.state === "dead") this.resumed?.delete(thread);
    if (this.resumed?.size !== 0 || this.isStopped) return;
    // The others may be about to end too, with the whole process.
    this.observers.suspend(this);
    queueMicrotask(() => {
      const [survivor] = this.process.threads;
      if (!this.observers.has(this)) return;
      if (survivor) this.stop(survivor, 0, "none-resumed");
      else this.observers.resume(this);
    });
  }

  /** Whether the breakpoints are those of the program that is running. */
  private get isCurrent(): boolean {
    return this.isAlive && this.program === this.process.program;
  }

  private withEntry<T>(path: string, follow: boolean, use: (entry: Entry, thread: Thread) => T): T | undefined {
    const [thread] = this.process.threads;
    try {
      return use(thread.files.find(thread, AT_FDCWD, path, follow), thread);
    } catch (error) {
      if (error instanceof Errno) return undefined;
      throw error;
    }
  }

  private stopAfterExec(thread: Thread): boolean {
    const { program, space, abi } = this.process;
    if (program === this.program) return false;
    this.program = program;
    this.breakpoints = new Breakpoints(space, abi.name);
    this.stop(thread, SIGTRAP, "exec");
    return true;
  }

  private isAtBreakpoint({ arch, memory }: Thread, { kind }: Trap): boolean {
    const { breakpoints } = this;
    if (kind === "syscall" || kind === "page") return false;
    if (!this.isCurrent || memory !== this.process.space.memory) return false;
    // On x86 only `int3` and its like leave the program counter past themselves.
    return (!breakpoints.overshoot || kind === "exception") && breakpoints.has(arch.context.pc - breakpoints.overshoot);
  }

  private pass(thread: Thread, signal: number): void {
    const caught = this.caught.get(thread);
    this.caught.delete(thread);
    if (caught?.signal === signal) {
      this.passed.set(thread, caught);
    } else if (signal) {
      const info = sentBy(0, signal);
      this.injected.add(info);
      signalThread(thread, info);
    }
  }

  private resumeOnly(threads: Set<Thread> | undefined): void {
    this.resumed = threads;
    for (const thread of this.held) thread.unstop();
    this.held.clear();
  }

  private stop({ tid }: Thread, signal: number, reason?: Stop["reason"]): void {
    this.observers.suspend(this);
    this.lastStop = { tid, signal, reason };
    // The run loop must return before the debugger changes anything.
    queueMicrotask(() => this.onStop?.(this.lastStop));
  }
}

/** The files of /proc tell no size, so it reads until nothing comes. */
function readWhole(file: OpenFile, thread: Thread): Uint8Array {
  let bytes = new Uint8Array(file.stat().size + PAGE_SIZE);
  for (let length = 0; ; ) {
    const count = file.readAt(length, bytes.subarray(length), thread);
    if (count === 0) return bytes.subarray(0, length);
    length += count;
    if (length < bytes.length) continue;
    const full = bytes;
    bytes = new Uint8Array(2 * length);
    bytes.set(full);
  }
}
