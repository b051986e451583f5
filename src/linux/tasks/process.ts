import { INIT_PID } from "../abi/identity.js";
import { ResourceLimits } from "../abi/limits.js";
import { SIGCHLD, type SignalSet } from "../abi/signals.js";
import { WaitQueue } from "../base/wait.js";
import type { MappingUsage } from "../fs/special/tasks-view.js";
import type { AddressSpace } from "../memory/address-space.js";
import type { Mapping } from "../memory/mapping.js";
import { CpuClock } from "../time/clock.js";
import type { IntervalTimer } from "../time/interval-timer.js";
import type { Alarm } from "../time/timeline.js";
import type { Abi } from "./abi.js";
import type { ChildEvent } from "./child-events.js";
import type { Kernel } from "./kernel.js";
import type { Program } from "./loader/load.js";
import { mappingUsage } from "./mapping-usage.js";
import { SignalActions } from "./signals/actions.js";
import { PendingSignals } from "./signals/pending.js";
import type { Thread } from "./thread.js";
import type { Tracing } from "./tracing.js";

/** A thread group. Once its last thread has gone it is a zombie, until its parent waits for it. */
export class Process {
  readonly threads = new Set<Thread>();
  /** The thread whose id is the process's, which may have ended. Set by `Kernel.admit`. */
  leader!: Thread;
  /** Undefined for the first process and for orphans. */
  parent: Process | undefined;
  readonly children = new Set<Process>();
  readonly tracees = new Set<Tracing>();
  group: number;
  session: number;
  limits = new ResourceLimits();
  isDumpable = true;
  hasCalledExec = false;
  /** Whether it takes over the orphans among its descendants. */
  isSubreaper = false;
  /** Whether init has taken it over. */
  isOrphan = false;
  /** The `membarrier` commands that it has registered for. */
  barriers = 0;

  actions = new SignalActions();
  readonly pendingSignals: PendingSignals;
  /** These three avoid a search of all threads for one that takes a signal. The waiters are in calls like `sigwait`. */
  readonly signalWaiters = new Set<Thread>();
  blockedByAll: SignalSet = 0n;
  private lastRecipient: Thread | undefined;
  /** The signal that the parent gets when this process ends, and the one that this process gets when the parent ends. */
  exitSignal: number = SIGCHLD;
  parentDeathSignal = 0;
  /** The signal that stopped the process, or 0. */
  stopSignal = 0;

  /** The latest change that the parent has not waited for. */
  unreported: ChildEvent | undefined;
  readonly childChanged = new WaitQueue();
  /** Where the parent waits during `vfork`, until this process calls `execve` or ends. */
  vforkParent: WaitQueue | undefined;

  readonly cpuClock = new CpuClock();
  childrenCpuTime = 0;
  /** Fires at RLIMIT_CPU. */
  processorAlarm: Alarm | undefined;
  /** The timers of `setitimer`, by their kind, and of `timer_create`, by their id. */
  readonly intervalTimers = new Map<number, IntervalTimer>();
  readonly posixTimers = new Map<number, IntervalTimer>();
  nextTimerId = 0;

  constructor(
    readonly kernel: Kernel,
    readonly pid: number,
    public abi: Abi,
    public program: Program,
    public space: AddressSpace,
  ) {
    this.pendingSignals = new PendingSignals(kernel.signalQuota);
    this.group = pid;
    this.session = INIT_PID;
  }

  get parentPid(): number {
    return this.parent?.pid ?? INIT_PID;
  }

  get executablePath(): string {
    return this.program.path;
  }

  get commandLine(): Uint8Array {
    return this.program.commandLine;
  }

  get environment(): Uint8Array {
    return this.program.environment;
  }

  get auxv(): Uint8Array {
    return this.program.auxv;
  }

  /** Whether no member of its group has a parent that could continue it: one in the same session but another group. */
  get isGroupOrphaned(): boolean {
    return this.kernel.members(this.group).every(({ threads, parent, group, session, isOrphan }) => {
      if (threads.size === 0 || isOrphan) return true;
      // The first process stands for a job that a shell started in init's session.
      return parent ? parent.group === group || parent.session !== session : session !== INIT_PID;
    });
  }

  usageOf(mapping: Mapping): MappingUsage {
    const usage = mappingUsage(this.space.memory, mapping);
    // Clean pages include code that only the compiler has read, which a seed cannot repeat.
    return this.kernel.clock.simulated ? { ...usage, resident: usage.dirty } : usage;
  }

  /** Wakes a thread for each of these signals that is pending for the whole process, if any thread wants it. */
  offerPendingSignals(signals: SignalSet): void {
    if (this.pendingSignals.length === 0) return;
    let unclaimed = this.pendingSignals.set & signals;
    // As on Linux, the first thread is asked first, and then the one that took the last signal.
    unclaimed = this.offer(unclaimed, [this.leader, this.lastRecipient ?? this.leader]);
    unclaimed = this.offer(unclaimed, this.signalWaiters);
    unclaimed = this.offer(unclaimed & ~this.blockedByAll, this.threads);
    if (unclaimed === 0n) return;
    for (const thread of this.threads) unclaimed &= thread.signals.mask;
    this.blockedByAll |= unclaimed;
  }

  /** Returns the signals that none of these threads wants. */
  private offer(signals: SignalSet, threads: Iterable<Thread>): SignalSet {
    let unclaimed = signals;
    for (const thread of threads) {
      if (unclaimed === 0n) break;
      const { wanted } = thread.signals;
      if ((wanted & unclaimed) === 0n || thread.state === "dead" || thread.tracing?.isStopped) continue;
      thread.wake();
      if (thread !== this.leader) this.lastRecipient = thread;
      unclaimed &= ~wanted;
    }
    return unclaimed;
  }

  releaseVforkParent(): void {
    this.vforkParent?.wake();
    this.vforkParent = undefined;
  }

  deletePosixTimer(id: number): void {
    this.posixTimers.get(id)?.stop();
    if (this.posixTimers.delete(id)) this.kernel.signalQuota.used--;
  }

  deletePosixTimers(): void {
    for (const id of this.posixTimers.keys()) this.deletePosixTimer(id);
  }
}
