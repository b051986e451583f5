/** The life of a system call: it starts, may wait, and then returns, fails or starts again. */

import { Fault } from "../../cpu/index.js";
import { type Call, decodeArguments, MAX_ARGUMENT_WORDS } from "../abi/calls/table.js";
import { EFAULT, EINTR, ENOSYS, ERESTART_RESTARTBLOCK, ERESTARTNOINTR, ERESTARTSYS, Errno } from "../abi/errno.js";
import { BLOCKED, type Wait } from "../base/wait.js";
import { SA_RESTART, type SignalAction } from "./signals/actions.js";
import { REGISTERS_SET } from "./syscall.js";
import type { Thread } from "./thread.js";

const words = new Int32Array(MAX_ARGUMENT_WORDS);

export function startCall(thread: Thread): void {
  const { arch } = thread;
  const number = arch.callNumber();
  const call = thread.abi.calls.find(number);
  arch.readArguments(words, call ? call.wordCount : 0);
  thread.kernel.callTracer?.entered(thread, number, call, words);
  let result: number;
  try {
    result = call ? invoke(thread, call) : -ENOSYS;
  } catch (thrown) {
    result = failure(thrown);
  }
  finishCall(thread, result);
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
  else if (thread.state === "runnable") thread.state = "blocked";
}

/** Decides what becomes of a call that a signal interrupted, now that it is known which handler runs, if any. */
export function settleInterruptedCall(thread: Thread, action: SignalAction | undefined): void {
  const { restartCode, interruptedWait, arch } = thread;
  if (restartCode === 0) return;
  thread.restartCode = 0;
  thread.interruptedWait = undefined;
  if (!action && restartCode === ERESTART_RESTARTBLOCK && interruptedWait) {
    thread.attention = true;
    thread.block(interruptedWait);
  } else if (!action || restartCode === ERESTARTNOINTR || (restartCode === ERESTARTSYS && action.flags & SA_RESTART)) {
    arch.rewindCall();
  } else {
    arch.setResult(-EINTR);
  }
}

function invoke(thread: Thread, call: Call): number {
  const { handler, signedMask: signed } = call;
  if (signed === -1) {
    const [a, b, c, d, e, f] = decodeArguments(call, words, thread.abi.littleEndian);
    return handler(thread, a, b, c, d, e, f);
  }
  return handler(
    thread,
    signed & 1 ? words[0] : words[0] >>> 0,
    signed & 2 ? words[1] : words[1] >>> 0,
    signed & 4 ? words[2] : words[2] >>> 0,
    signed & 8 ? words[3] : words[3] >>> 0,
    signed & 16 ? words[4] : words[4] >>> 0,
    signed & 32 ? words[5] : words[5] >>> 0,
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
    thread.attention = true;
  } else {
    if (result !== REGISTERS_SET) thread.arch.setResult(result);
    // A signal that only the call's temporary mask lets through must still be delivered.
    if (result !== -EINTR) thread.signals.restoreSavedMask();
    else thread.attention = true;
  }
  thread.endWait();
}

function failure(thrown: unknown): number {
  if (thrown instanceof Errno) return -thrown.code;
  if (thrown instanceof Fault) return -EFAULT;
  throw thrown;
}
