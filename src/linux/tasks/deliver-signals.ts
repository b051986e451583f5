import { Fault } from "../../cpu/index.js";
import { type SignalInfo, sentByKernel } from "../abi/signal-info.js";
import { has, SIGSEGV, SIGSTOP, STOPPING, setOf } from "../abi/signals.js";
import { CHILD } from "./child-events.js";
import { restartOrFailCall } from "./dispatch.js";
import { exitByItself } from "./exit.js";
import { forceSignal, stopProcess } from "./send-signals.js";
import { DEFAULT_ACTION, SA_NODEFER, SA_RESETHAND, SIG_DFL, type SignalAction } from "./signals/actions.js";
import type { Thread } from "./thread.js";

/** Acts on a thread's pending signals before it goes back to its own code. It may end up stopped or dead instead. */
export function deliverSignals(thread: Thread): void {
  const { signals, process, kernel } = thread;
  for (;;) {
    const info = nextSignal(thread);
    if (thread.state !== "runnable" || (!info && kernel.observers.isSuspended)) return;
    if (!info) break;
    if (process.actions.handles(info.signal)) {
      runHandler(thread, info, process.actions.get(info.signal));
    } else if (!process.actions.ignores(info.signal)) {
      if (!has(STOPPING, info.signal)) die(thread, info);
      else if (info.signal !== SIGSTOP && process.isGroupOrphaned) continue;
      else stopProcess(process, info.signal);
      return;
    }
  }
  restartOrFailCall(thread, undefined);
  if (!thread.wait) signals.restoreSavedMask();
}

function nextSignal(thread: Thread): SignalInfo | undefined {
  const { tracing, kernel, signals } = thread;
  if (tracing) return tracing.nextSignal();
  return kernel.observers.isEmpty ? signals.take(~signals.mask) : kernel.observers.takeSignal(thread);
}

function runHandler(thread: Thread, info: SignalInfo, action: SignalAction): void {
  const { signals, process } = thread;
  restartOrFailCall(thread, action);
  if (action.flags & SA_RESETHAND) process.actions.set(info.signal, { ...action, handler: SIG_DFL });
  try {
    thread.arch.enterHandler({ info, action, mask: signals.savedMask ?? signals.mask });
  } catch (fault) {
    if (!(fault instanceof Fault)) throw fault;
    if (info.signal === SIGSEGV) process.actions.set(SIGSEGV, DEFAULT_ACTION);
    forceSignal(thread, sentByKernel(SIGSEGV));
    return;
  }
  signals.savedMask = undefined;
  signals.mask |= action.mask | (action.flags & SA_NODEFER ? 0n : setOf(info.signal));
  signals.stack.handlerEntered();
  thread.tracing?.handlerEntered();
}

function die(thread: Thread, info: SignalInfo): void {
  const dumped = thread.kernel.owner.fatalSignal(thread, info);
  exitByItself(thread, { code: dumped ? CHILD.dumped : CHILD.killed, value: info.signal }, "process");
}
