import type { GuestMemory } from "../../cpu/index.js";
import { ENOSYS, ERESTARTSYS } from "../abi/errno.js";
import { sentBy } from "../abi/signal-info.js";
import { checkSetSize, readSet } from "../abi/signal-structures.js";
import { decodeBytes } from "../abi/user-memory.js";
import { BLOCKED, type Wait, type Waiter } from "../base/wait.js";
import type { Files } from "../fs/index.js";
import { CpuClock } from "../time/clock.js";
import { Alarm } from "../time/timeline.js";
import type { Abi, ArchThread } from "./abi.js";
import { FutexWaiter } from "./futex/waiter.js";
import type { Kernel } from "./kernel.js";
import type { Process } from "./process.js";
import { SchedulingState, type ThreadState } from "./scheduler.js";
import { signalThread } from "./send-signals.js";
import { ThreadSignals } from "./signals/thread-signals.js";
import type { Tracing } from "./tracing.js";

export const NAME_SIZE = 16;
export const DEFAULT_TIMER_SLACK = 50_000;

export class Thread implements Waiter {
  readonly kernel: Kernel;
  /** The ABI of the latest system call or signal frame. After `int $0x80` in an x86-64 program, it is i386. */
  abi: Abi;
  /** Whoever creates a thread sets these two before `Kernel.admit`. */
  arch!: ArchThread;
  files!: Files;
  name = "";
  /** These have no effect, and are kept for the program to read back. The slack is in nanoseconds. */
  niceness = 0;
  policy = 0;
  persona = 0;
  resetsOnFork = false;
  timerSlack: number = DEFAULT_TIMER_SLACK;
  forgoesPrivileges = false;
  keepsCapabilities = false;

  state: ThreadState = "runnable";
  /** The kernel may have work to do before the thread runs its own code again: a blocked call, a stop or a signal. */
  hasPendingWork = false;
  /** The thread last stopped running because its time slice ended or a tick was due. */
  wasPreempted = false;
  /** A hash of its registers at that point, to detect a spin loop. */
  registerHash = 0;
  readonly scheduling: SchedulingState<Thread> = new SchedulingState();

  /** What the system call in progress is waiting for. */
  wait: Wait | undefined;
  /** Set while a wait's deadline has yet to pass. */
  readonly deadline: Alarm = new Alarm(() => {
    this.scheduling.hasSlept = true;
    this.wake();
  });
  /** The ERESTART code of a call that a signal interrupted, until it is known whether a handler runs. */
  restartCode = 0;
  interruptedWait: Wait | undefined;

  readonly signals: ThreadSignals;
  readonly futexWaiter: FutexWaiter = new FutexWaiter(this);
  readonly cpuClock: CpuClock = new CpuClock();
  clearTid = 0;
  robustList = 0;
  tracing: Tracing | undefined;

  /** The id changes only when a thread other than the first calls `execve`. */
  constructor(
    public tid: number,
    readonly process: Process,
  ) {
    this.kernel = process.kernel;
    this.abi = process.abi;
    this.signals = new ThreadSignals(this, this.kernel.signalQuota);
  }

  get memory(): GuestMemory {
    return this.process.space.memory;
  }

  /** Whether a signal or a stop has caught the thread inside a system call. */
  get inCall(): boolean {
    return this.wait !== undefined || this.restartCode !== 0;
  }

  /** What debuggers then see as the call's result. The register itself still holds what a restart needs. */
  get callResult(): number {
    return -(this.restartCode || (this.tracing?.isEnteringCall ? ENOSYS : ERESTARTSYS));
  }

  /** Whether the call survives a tracer's write to the registers: changing its result, or its number to -1, ends it. */
  keepsCall(number: number, result: number): boolean {
    const keepsResult = (result | 0) === this.callResult || this.tracing?.isEnteringCall;
    if (this.inCall && (number | 0) >= 0 && keepsResult) return true;
    this.abandonCall();
    return false;
  }

  abandonCall(): void {
    this.futexWaiter.leave();
    this.endWait();
    this.restartCode = 0;
  }

  /** Suspends the system call in progress. Its handler must return what this returns. */
  block(wait: Wait): number {
    if (this.state === "dead") return BLOCKED;
    this.endWait();
    this.wait = wait;
    for (const queue of wait.queues) {
      queue.add(this);
      if (queue.external) this.kernel.waitingForHost.add(this);
    }
    if (wait.awaitedSignals !== undefined) this.process.signalWaiters.add(this);
    if (wait.deadline !== undefined) this.kernel.clock.set(this.deadline, wait.deadline);
    if (!this.hasPendingWork) this.state = "blocked";
    return BLOCKED;
  }

  endWait(): void {
    const { wait } = this;
    if (!wait) return;
    for (const queue of wait.queues) {
      queue.remove(this);
      if (queue.external) this.kernel.waitingForHost.delete(this);
    }
    this.kernel.clock.cancel(this.deadline);
    this.wait = undefined;
    if (wait.awaitedSignals === undefined) return;
    this.process.signalWaiters.delete(this);
    this.process.offerPendingSignals(wait.awaitedSignals);
  }

  /** Makes the thread retry the call that it is blocked in, and check its signals. */
  wake(): void {
    this.hasPendingWork = true;
    if (this.state === "blocked") this.kernel.scheduler.wake(this);
  }

  /** Makes a stopped thread check whether it may go on. */
  unstop(): void {
    this.hasPendingWork = true;
    if (this.state === "stopped") this.kernel.scheduler.wake(this);
  }

  /** The name ends at a zero byte, or where Linux cuts it. */
  rename(bytes: Uint8Array): void {
    this.name = decodeBytes(bytes.subarray(0, NAME_SIZE - 1)).split("\0")[0];
  }

  raise(signal: number): void {
    signalThread(this, sentBy(this.process.pid, signal));
  }

  ignoresOrBlocks(signal: number): boolean {
    return this.signals.blocks(signal) || this.process.actions.ignores(signal);
  }

  /** Uses the signal set at `address`, unless that is 0, as the mask until the system call in progress is over. */
  maskDuringCall(address: number, size: number): void {
    if (address === 0) return;
    checkSetSize(this, size);
    this.signals.maskDuringCall(readSet(this, address));
  }
}
