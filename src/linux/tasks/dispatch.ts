/** The life of a system call: it starts, may wait, and then returns, fails or starts again. */

import { Fault, type Trap } from "../../cpu/index.js";
import { argumentAt, type Call, MAX_ARGUMENT_WORDS, opaqueArgumentAt } from "../abi/calls/table.js";
import { EFAULT, EINTR, ENOSYS, ERESTART_RESTARTBLOCK, ERESTARTNOINTR, ERESTARTSYS, Errno } from "../abi/errno.js";
import { BLOCKED, type Wait } from "../base/wait.js";
import { SA_RESTART, type SignalAction } from "./signals/actions.js";
import { type Handler, REGISTERS_SET } from "./syscall.js";
import type { Thread } from "./thread.js";

const words = new Int32Array(MAX_ARGUMENT_WORDS);

export function startCall(thread: Thread, trap: Trap): void {
  const { arch } = thread;
  if (arch.abiOfCall) thread.abi = arch.abiOfCall(trap);
  if (!thread.tracing?.stopsBeforeCall(performCall)) finishCall(thread, performCall(thread));
}

function performCall(thread: Thread): number {
  const { arch } = thread;
  const number = arch.callNumber();
  const call = thread.abi.calls.find(number);
  arch.readArguments(words, call ? call.wordCount : 0);
  thread.kernel.callTracer?.entered(thread, number, call, words);
  try {
    return call ? invoke(thread, call) : -ENOSYS;
  } catch (thrown) {
    return failure(thrown);
  }
}

/** Gives a thread that was woken during a call the chance to finish it. */
export function resumeCall(thread: Thread, wait: Wait): void {
  let result: number;
  try {
    result = wait.retry();
    if (result === BLOCKED && thread.wait) result = giveUpIfDue(thread, thread.wait);
  } catch (thrown) {
    result = failure(thrown);
  }
  if (result !== BLOCKED) finishCall(thread, result);
  else if (thread.state === "runnable" && !thread.tracing?.hasDueEvent) thread.state = "blocked";
}

/** Decides what becomes of a call that a signal interrupted, now that it is known which handler runs, if any. */
export function restartOrFailCall(thread: Thread, action: SignalAction | undefined): void {
  const { restartCode, interruptedWait, arch } = thread;
  if (restartCode === 0) return;
  thread.restartCode = 0;
  thread.interruptedWait = undefined;
  if (!action && restartCode === ERESTART_RESTARTBLOCK && interruptedWait) {
    thread.hasPendingWork = true;
    const waitAgain = (): number => {
      thread.block(interruptedWait);
      return interruptedWait.retry();
    };
    if (!thread.tracing?.stopsBeforeCall(waitAgain)) thread.block(interruptedWait);
  } else if (!action || restartCode === ERESTARTNOINTR || (restartCode === ERESTARTSYS && action.flags & SA_RESTART)) {
    arch.rewindCall();
  } else {
    arch.setResult(-EINTR);
  }
}

/** An argument of the call that is starting, with all its 64 bits, for values that the kernel only passes on. */
export function opaqueArgument({ abi, arch }: Thread, index: number): bigint {
  const call = abi.calls.find(arch.callNumber()) as Call;
  return opaqueArgumentAt(call.places[index], words);
}

function invoke(thread: Thread, { handler, places }: Call<Handler>): number {
  return handler(
    thread,
    argumentAt(places[0], words),
    argumentAt(places[1], words),
    argumentAt(places[2], words),
    argumentAt(places[3], words),
    argumentAt(places[4], words),
    argumentAt(places[5], words),
  );
}

function giveUpIfDue(thread: Thread, wait: Wait): number {
  if (wait.deadline !== undefined && thread.deadline.position < 0) return wait.timedOut?.() ?? 0;
  if (wait.uninterruptible || !(thread.signals.hasDeliverable || thread.tracing?.wantsStop)) return BLOCKED;
  return wait.interrupted?.() ?? -ERESTARTSYS;
}

function finishCall(thread: Thread, result: number): void {
  thread.kernel.callTracer?.left(thread, result);
  if (result === BLOCKED || thread.state === "dead") return;
  if (result <= -ERESTARTSYS && result >= -ERESTART_RESTARTBLOCK) {
    thread.restartCode = -result;
    thread.interruptedWait = thread.wait;
    thread.hasPendingWork = true;
  } else {
    if (result !== REGISTERS_SET) thread.arch.setResult(result);
    // A signal that only the call's temporary mask lets through must still be delivered.
    if (result !== -EINTR) thread.signals.restoreSavedMask();
    else thread.hasPendingWork = true;
  }
  thread.endWait();
  thread.tracing?.callEnded();
}

function failure(thrown: unknown): number {
  if (thrown instanceof Errno) return -thrown.code;
  if (thrown instanceof Fault) return -EFAULT;
  throw thrown;
}
