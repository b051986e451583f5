import type { CpuOptions } from "../../cpu/index.js";
import type { Call } from "../abi/calls/table.js";
import { type SignalInfo, sentByKernel } from "../abi/signal-info.js";
import { Quota } from "../base/quota.js";
import { type Entropy, hostEntropy, SeededRandom } from "../base/random.js";
import { Stall } from "../base/stall.js";
import { WaitQueue } from "../base/wait.js";
import type { MemoryResources } from "../memory/address-space.js";
import { CpuPool } from "../memory/cpu-pool.js";
import { Reclaimer } from "../memory/reclaimer.js";
import { SharedPages } from "../memory/shared-pages.js";
import { Clock } from "../time/clock.js";
import { ProcessorMeter } from "../time/processor-meter.js";
import { AbiCatalogue, type AbiLoader } from "./abi-catalogue.js";
import type { ChildEvent } from "./child-events.js";
import { FutexTable } from "./futex/table.js";
import { ObserverList } from "./observer-list.js";
import type { Process } from "./process.js";
import { Scheduler } from "./scheduler.js";
import { signalProcess } from "./send-signals.js";
import type { Thread } from "./thread.js";

const FIRST_ID = 100;
/** Some C libraries keep the owner of a mutex in 16 bits, so ids are larger only if the limits need that. */
const USUAL_LAST_ID = 0xffff;
const LARGE_LAST_ID = 0x1ffff;
/** With fewer than this many ids free, the search for one would be long. */
const SPARE_IDS = 1024;

/** These two limits keep the runner's own records from exhausting the JavaScript heap. */
const MAX_MAPPINGS = 1 << 19;
const MAX_SIGNALS = 1 << 16;

/** Linux's default vm.max_map_count, which has room for about 16,384 threads. It is raised when more are allowed. */
const USUAL_MAPPINGS_PER_SPACE = 65530;
/** A stack and an alternate stack, each with a guard page. */
const MAPPINGS_PER_THREAD = 4;

export interface Limits {
  /** In bytes. */
  readonly memory: number;
  readonly threads: number;
  /** Zombies count. */
  readonly processes: number;
}

/** Whoever runs the kernel, and decides how the run ends. There is exactly one; optional tools are `Observer`s. */
export interface KernelOwner {
  threadStarted(thread: Thread): void;
  threadEnded(thread: Thread): void;
  /** Called before the process is torn down. Returns whether its core was dumped. */
  fatalSignal(thread: Thread, info: SignalInfo): boolean;
  /** Called just before the thread's process is killed for lack of memory. */
  ranOutOfMemory(thread: Thread): void;
  processEnded(process: Process, end: ChildEvent): void;
}

/** Is told of each system call, for `--strace` and `onSyscall`. */
export interface CallListener {
  entered(thread: Thread, number: number, call: Call | undefined, words: Int32Array): void;
  /** Also called, with BLOCKED, when the call begins to wait. */
  left(thread: Thread, outcome: number): void;
}

/** What the host provides. These options change how a run is carried out, not what its guests may do. */
export interface KernelHost {
  readonly cpu?: CpuOptions;
  readonly entropy?: Entropy;
  /** For how many milliseconds the host has run us, where it can tell. */
  readonly processorTime?: () => number;
}

export interface KernelOptions extends KernelHost {
  readonly loadAbi: AbiLoader;
  readonly limits: Limits;
  readonly seed: number | undefined;
  /** The real time at the start, in milliseconds since 1970. */
  readonly date: number;
  readonly owner: KernelOwner;
  readonly callTracer: CallListener | undefined;
}

/** All that the processes of one run share. */
export class Kernel implements MemoryResources {
  readonly processes = new Map<number, Process>();
  readonly threads = new Map<number, Thread>();
  /** The threads that wait for an event from the host, such as input. */
  readonly waitingForHost = new Set<Thread>();
  /** The process group that the terminal's signals go to. */
  foregroundGroup = 0;
  readonly cpuCount = 1;
  isOutOfMemory = false;
  readonly observers: ObserverList<Thread> = new ObserverList();

  readonly limits: Limits;
  readonly owner: KernelOwner;
  readonly callTracer: CallListener | undefined;
  readonly abis: AbiCatalogue;
  readonly cpus: CpuPool;
  readonly clock: Clock;
  readonly scheduler: Scheduler<Thread>;
  readonly random: Entropy;
  readonly stall: Stall;
  readonly memoryBudget: Quota;
  readonly reclaimer: Reclaimer;
  readonly mappingQuota = new Quota(MAX_MAPPINGS);
  readonly mappingsPerSpace: number;
  /** One more than the largest id, as /proc/sys/kernel/pid_max has it. */
  readonly idLimit: number;
  /** Pending signals and POSIX timers. */
  readonly signalQuota = new Quota(MAX_SIGNALS);
  /** What readers of a signalfd wait on. A signal may come from the host. */
  readonly signalSent: WaitQueue = new WaitQueue(true);
  readonly sharedPages = new SharedPages();
  readonly futexes = new FutexTable();
  private lastId = FIRST_ID - 1;

  constructor({
    loadAbi,
    cpu = {},
    entropy = hostEntropy,
    processorTime,
    limits,
    seed,
    date,
    owner,
    callTracer,
  }: KernelOptions) {
    this.limits = limits;
    const idsNeeded = FIRST_ID + limits.threads + limits.processes + SPARE_IDS;
    this.idLimit = 1 + (idsNeeded <= USUAL_LAST_ID ? USUAL_LAST_ID : LARGE_LAST_ID);
    const mappingsNeeded = MAPPINGS_PER_THREAD * limits.threads;
    this.mappingsPerSpace = mappingsNeeded > 2 ** 16 ? mappingsNeeded : USUAL_MAPPINGS_PER_SPACE;
    this.owner = owner;
    this.callTracer = callTracer;
    this.abis = new AbiCatalogue(loadAbi);
    this.cpus = new CpuPool({ ...cpu, exact: seed !== undefined }, limits.memory);
    this.clock = new Clock(seed !== undefined, date);
    this.scheduler = new Scheduler(new ProcessorMeter(this.clock, processorTime), seed);
    this.random = seed === undefined ? entropy : new SeededRandom(~seed);
    this.stall = new Stall(seed !== undefined);
    this.memoryBudget = new Quota(limits.memory);
    this.reclaimer = new Reclaimer(limits.memory);
  }

  /**
   * Whether even the system calls that a CPU can serve inline must trap. A call tracer has to see them. They also trap
   * with a seed, because a trap costs simulated time, and turning tracing on must not change a seeded run.
   */
  get trapsEveryCall(): boolean {
    return this.callTracer !== undefined || this.clock.simulated;
  }

  get release(): string {
    const [process] = this.processes.values();
    return process.abi.release;
  }

  /** An id that no thread or process has. The limits leave some free. */
  newId(): number {
    do this.lastId = this.lastId + 1 === this.idLimit ? FIRST_ID : this.lastId + 1;
    while (this.threads.has(this.lastId) || this.processes.has(this.lastId));
    return this.lastId;
  }

  /** Registers a new thread, and its process if that is new too, and makes it runnable. */
  admit(thread: Thread): void {
    const { process } = thread;
    if (process.threads.size === 0) {
      process.leader = thread;
      this.processes.set(process.pid, process);
      process.parent?.children.add(process);
    }
    process.threads.add(thread);
    this.threads.set(thread.tid, thread);
    this.scheduler.add(thread);
    this.observers.threadStarted(thread);
    this.owner.threadStarted(thread);
  }

  /** The process with this id, or that has a thread with it. */
  findProcess(id: number): Process | undefined {
    return this.processes.get(id) ?? this.threads.get(id)?.process;
  }

  /** Also finds the first thread of a process after it has ended, for as long as its id is taken. */
  findThread(id: number): Thread | undefined {
    return this.threads.get(id) ?? this.processes.get(id)?.leader;
  }

  members(group: number): Process[] {
    return [...this.processes.values()].filter((process) => process.group === group);
  }

  signalGroup(group: number, signal: number): void {
    for (const process of this.members(group)) signalProcess(process, sentByKernel(signal));
  }

  signalForeground(signal: number): void {
    this.signalGroup(this.foregroundGroup, signal);
  }
}
