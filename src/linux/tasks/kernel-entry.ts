/** What the kernel does for a thread between two runs of the thread's own code. */

import type { Trap } from "../../cpu/index.js";
import { SIGKILL } from "../abi/signals.js";
import { CHILD } from "./child-events.js";
import { deliverSignals } from "./deliver-signals.js";
import { resumeCall, startCall } from "./dispatch.js";
import { exitProcess } from "./exit.js";
import { forceSignal } from "./send-signals.js";
import type { Thread } from "./thread.js";

/** Starts a system call, emulates an instruction, or turns a fault into a signal. */
export function handleTrap(thread: Thread, trap: Trap): void {
  if (trap.kind === "syscall") startCall(thread, trap);
  else if (!thread.arch.emulate?.(trap)) forceSignal(thread, { cause: trap, ...thread.arch.signalFor(trap) });
}

/** Stops the thread if it must stop. Otherwise retries the system call that it is blocked in, and delivers its signals. */
export function doPendingWork(thread: Thread): void {
  if (thread.tracing ? thread.tracing.mustStayStopped() : thread.process.stopSignal) {
    thread.state = "stopped";
    return;
  }
  thread.hasPendingWork = false;
  thread.wasPreempted = false;
  if (thread.wait) resumeCall(thread, thread.wait);
  if (thread.state !== "runnable") return;
  const { signals } = thread;
  // A tracer or an observer may have a signal to give back.
  const isWatched = thread.tracing !== undefined || !thread.kernel.observers.isEmpty;
  if (signals.hasDeliverable || thread.restartCode || signals.savedMask !== undefined || isWatched)
    deliverSignals(thread);
}

/** Whether a signal is about to be delivered at the point where the thread's time slice ended. */
export function isSignalledAtPreemption({ wasPreempted, signals, process, tracing }: Thread): boolean {
  return wasPreempted && signals.hasDeliverable && !process.stopSignal && !tracing;
}

/** An access has failed for lack of memory. As on Linux, the process is killed and never sees a fault. */
export function killForMemory(thread: Thread): void {
  if (thread.state === "dead") return;
  thread.kernel.owner.ranOutOfMemory(thread);
  exitProcess(thread.process, { code: CHILD.killed, value: SIGKILL });
}
