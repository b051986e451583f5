import type { Trap } from "../../cpu/index.js";
import type { SignalInfo } from "../abi/signal-info.js";
import type { Thread } from "./thread.js";

/** How a stretch of instructions ended. With no trap, a debugger has broken it off or nothing is left. */
export interface Stretch {
  readonly trap: Trap | undefined;
  readonly left: number;
}

/** Where a debugger outside the guest comes between the processor and the threads. */
export interface DebugHooks {
  readonly isStopped: boolean;
  /** Whether the thread that was picked must not go on. It is then no longer runnable, or the run has stopped. */
  holds(thread: Thread): boolean;
  /** In place of the CPU's `run`, or with `singly` of that many calls of its `step`. */
  run(thread: Thread, count: number, singly: boolean): Stretch;
  /** The next signal to deliver. It may stop the run instead. */
  takeSignal(thread: Thread): SignalInfo | undefined;
  threadStarted(thread: Thread): void;
  threadEnded(): void;
}
