import { describeEvent } from "../../area/index.js";
import { printable } from "../../text/printable.js";
import { RLIMIT_CORE } from "../abi/limits.js";
import type { SignalInfo } from "../abi/signal-info.js";
import { CORE_DUMPING, has, SIGKILL, signalName } from "../abi/signals.js";
import { importAbi } from "../arch/index.js";
import type { AbiOptions } from "../tasks/abi.js";
import { CHILD, type ChildEvent } from "../tasks/child-events.js";
import { exitProcess } from "../tasks/exit.js";
import { Kernel, type KernelHost, type KernelOwner } from "../tasks/kernel.js";
import type { Process } from "../tasks/process.js";
import type { Thread } from "../tasks/thread.js";
import { Alarm } from "../time/timeline.js";
import type { CoreDump, RunOptions } from "../types.js";
import { CallTracer } from "./call-tracer.js";
import { dumpCore } from "./core/dump.js";
import { EventLoop } from "./event-loop.js";
import { limitsOf, startDateOf } from "./options.js";
import { describeCrash, describeDeadlock, describeShortage, isDeadlocked } from "./reports.js";
import { type Ending, STATUS } from "./result.js";

/** How long other processes may go on after the first has ended, in milliseconds. */
const GRACE = 1000;
const LONGEST_TIMEOUT = 2 ** 31 - 1;

/** Runs a kernel until its first process ends or something cuts it short, and passes on what happens meanwhile. */
export class Supervisor implements KernelOwner {
  readonly kernel: Kernel;
  readonly loop: EventLoop;
  /** The program that was asked for, once it is loaded. */
  first: Process | undefined;
  /** The message for the first other process that was killed for lack of memory. */
  shortage: string | undefined;
  /** The message for the first crash of another process whose cause only the runner knows, such as an AVX instruction. */
  childCrash: string | undefined;
  private ending: Ending | undefined;
  private crash: string | undefined;
  private readonly graceEnd = new Alarm(() => this.loop.stop());

  constructor(
    private readonly options: RunOptions,
    kernelHost: KernelHost,
  ) {
    const { kernel: release, kernelBits: bits, overrides, seed, onThreadArea, onSyscall } = options;
    const observer: AbiOptions["observer"] =
      onThreadArea && ((event) => onThreadArea({ ...event, text: describeEvent(event) }));
    this.kernel = new Kernel({
      ...kernelHost,
      loadAbi: (architecture) => importAbi(architecture, { release, bits, overrides, observer }),
      limits: limitsOf(options),
      seed,
      date: startDateOf(options),
      owner: this,
      callTracer: onSyscall && new CallTracer(onSyscall),
    });
    this.loop = new EventLoop(this.kernel);
  }

  async run(): Promise<Ending> {
    const { timeout, signal } = this.options;
    const { stall } = this.kernel;
    let interruption: Ending | undefined;
    const interrupt = (ending: Ending): void => {
      interruption ??= ending;
      stall.abort();
      this.end(ending);
    };
    const abort = (): void => interrupt({ outcome: "aborted", status: STATUS.failure });
    const expire = (): void =>
      interrupt({ outcome: "timeout", status: STATUS.timeLimit, message: `stopped at the time limit of ${timeout} s` });
    const timer = timeout === undefined ? undefined : setTimeout(expire, Math.min(timeout * 1000, LONGEST_TIMEOUT));
    signal?.addEventListener("abort", abort);
    if (signal?.aborted) abort();
    try {
      await this.loop.run(() => this.checkIdle());
      return ((await stall.drain()) ? undefined : interruption) ?? (this.ending as Ending);
    } finally {
      clearTimeout(timer);
      signal?.removeEventListener("abort", abort);
      // This closes their files, and writes back what they stored in shared mappings.
      for (const process of [...this.kernel.processes.values()])
        exitProcess(process, { code: CHILD.killed, value: SIGKILL });
    }
  }

  threadStarted(thread: Thread): void {
    const { tid, process } = thread;
    this.first ??= process;
    this.options.onThread?.({ kind: "start", pid: process.pid, tid });
  }

  threadEnded({ tid, process }: Thread): void {
    this.options.onThread?.({ kind: "end", pid: process.pid, tid });
  }

  fatalSignal(thread: Thread, info: SignalInfo): boolean {
    if (!has(CORE_DUMPING, info.signal)) return false;
    const { process, tid } = thread;
    const text = describeCrash(thread, info);
    if (process === this.first) this.crash = text;
    else if (info.cause && thread.arch.explain?.(info.cause))
      this.childCrash ??= `${printable(thread.name)} got ${text}`;
    let dump: CoreDump | undefined;
    const core = (): CoreDump | undefined => {
      if (process.isDumpable && process.limits.soft(RLIMIT_CORE) > 0) dump ??= dumpCore(thread, info);
      return dump;
    };
    this.options.onCrash?.({ pid: process.pid, tid, signal: signalName(info.signal), text, core });
    return dump !== undefined;
  }

  ranOutOfMemory(thread: Thread): void {
    const { process, tid } = thread;
    const text = describeShortage(thread);
    if (process === this.first) this.crash = text;
    else this.shortage ??= printable(`${thread.name} was killed by ${text}`);
    this.options.onCrash?.({ pid: process.pid, tid, signal: "SIGKILL", text, core: () => undefined });
  }

  processEnded(process: Process, { code, value }: ChildEvent): void {
    if (process === this.first) {
      this.ending ??=
        code === CHILD.exited
          ? { outcome: "exited", status: value }
          : {
              outcome: "killed",
              status: Math.min(255, STATUS.signalBase + value),
              signal: signalName(value),
              message: this.crash,
            };
      this.kernel.clock.set(this.graceEnd, this.kernel.clock.now() + GRACE);
    }
    if (this.kernel.threads.size === 0) this.loop.stop();
  }

  private checkIdle(): void {
    const { kernel } = this;
    if (this.ending) {
      if (kernel.clock.nextDue >= this.graceEnd.due) this.loop.stop();
    } else if (!kernel.observers.keepsDeadlockedRun && isDeadlocked(kernel)) {
      this.end({ outcome: "deadlock", status: STATUS.failure, message: describeDeadlock(kernel) });
    }
  }

  private end(ending: Ending): void {
    this.ending ??= ending;
    this.loop.stop();
  }
}
