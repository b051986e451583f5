import type { Trap } from "../../cpu/index.js";
import type { SignalInfo } from "../abi/signal-info.js";

/**
 * A tool that watches or controls a run, such as a debugger. It implements the members that it needs, and is added with
 * `kernel.observers.attach`. Observers are called in the order in which they were attached.
 *
 * Any method may call `kernel.observers.suspend` to stop the whole run, which later goes on from the same instruction.
 * Neither watching nor suspending changes the schedule of a seeded run. The members under "Controlling" can.
 *
 * `Task` is `Thread`. It is a parameter only to keep this file out of the kernel's cycle of imports.
 */
export interface Observer<Task> {
  // Watching

  threadStarted?(thread: Task): void;
  threadEnded?(thread: Task): void;
  /** `thread` takes over the processor. `previous` is undefined if the processor was idle. */
  threadSwitched?(thread: Task, previous: Task | undefined): void;
  /** The thread is about to run a batch of instructions. If the run is suspended here, this is called again afterwards. */
  beforeRun?(thread: Task): void;
  /**
   * The thread has run `count` instructions, which is exact with a seed and otherwise an estimate. `trap` is the system
   * call or fault that ended the batch, if one did. The kernel has not handled it yet. Without a seed, a CPU
   * serves some thread-area calls inline, and those are no traps.
   */
  afterRun?(thread: Task, count: number, trap: Trap | undefined): void;
  /** Whether the thread's next batch must be a single instruction, which is slow. */
  watchesEachInstruction?(thread: Task): boolean;

  // Controlling

  /** Whether the thread that the scheduler picked must not run. If so, suspend the run or make the thread "stopped". */
  holds?(thread: Task): boolean;
  /**
   * Whether the observer caused this trap itself, as with a breakpoint. If so, the instruction is not counted, nobody
   * else sees the trap, and the thread goes on from the program counter that the observer leaves.
   */
  claimTrap?(thread: Task, trap: Trap): boolean;
  /** Whether the thread must enter the kernel after one instruction, as a CPU's trace flag makes it do. */
  requestsStep?(thread: Task): boolean;
  /** That instruction has run, and the kernel has handled its trap, if it had one. */
  stepEnded?(thread: Task): void;
  /** Whether the observer takes away a signal that is about to be delivered. Not called for a thread under ptrace. */
  interceptSignal?(thread: Task, info: SignalInfo): boolean;
  /** Gives back an intercepted signal, which goes before any that are pending. Only later observers see it again. */
  releaseSignal?(thread: Task): SignalInfo | undefined;
  /** Whether a deadlocked run must be kept alive, so that it can be examined. */
  readonly keepsDeadlockedRun?: boolean;
}
