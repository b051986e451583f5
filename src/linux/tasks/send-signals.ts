import { RLIMIT_SIGPENDING } from "../abi/limits.js";
import { SI_USER, type SignalInfo } from "../abi/signal-info.js";
import { has, SIGCONT, SIGKILL, SIGRTMIN, type SignalSet, STOPPING, setOf } from "../abi/signals.js";
import { CHILD, notifyParent } from "./child-events.js";
import { exitProcess } from "./exit.js";
import type { Process } from "./process.js";
import { SIG_DFL, SIG_IGN } from "./signals/actions.js";
import type { PendingSignals } from "./signals/pending.js";
import type { Thread } from "./thread.js";

/** Returns false if too many signals are queued. */
export function signalThread(thread: Thread, info: SignalInfo): boolean {
  if (!takeImmediateEffect(thread, info.signal)) return true;
  if (!enqueue(thread.process, thread.signals.pending, info)) return false;
  if (has(thread.signals.wanted, info.signal)) thread.wake();
  return true;
}

/** Returns false if too many signals are queued. */
export function signalProcess(process: Process, info: SignalInfo): boolean {
  const [first] = process.threads;
  if (!first || !takeImmediateEffect(first, info.signal)) return true;
  if (!enqueue(process, process.pendingSignals, info)) return false;
  process.offerPendingSignals(setOf(info.signal));
  return true;
}

/** Sends the signal for a fault. If it is blocked or ignored, it is unblocked and gets its default action. */
export function forceSignal(thread: Thread, info: SignalInfo): void {
  const { signals, process } = thread;
  const action = process.actions.get(info.signal);
  if (signals.blocks(info.signal) || action.handler === SIG_IGN) {
    process.actions.set(info.signal, { ...action, handler: SIG_DFL });
    signals.mask &= ~setOf(info.signal);
  }
  signalThread(thread, info);
}

export function discardSignals(process: Process, signals: SignalSet): void {
  process.pendingSignals.discard(signals);
  for (const thread of process.threads) thread.signals.pending.discard(signals);
}

export function stopProcess(process: Process, signal: number): void {
  process.stopSignal = signal;
  for (const thread of process.threads) thread.wake();
  notifyParent(process, { code: CHILD.stopped, value: signal });
}

function continueProcess(process: Process): void {
  if (!process.stopSignal) return;
  process.stopSignal = 0;
  for (const thread of process.threads) thread.unstop();
  notifyParent(process, { code: CHILD.continued, value: SIGCONT });
}

/** Does what a signal does as it is sent, whatever the masks. Returns whether it is still to be delivered. */
function takeImmediateEffect(thread: Thread, signal: number): boolean {
  const { process } = thread;
  if (signal === SIGKILL) {
    exitProcess(process, { code: CHILD.killed, value: SIGKILL });
    return false;
  }
  if (signal === SIGCONT) {
    discardSignals(process, STOPPING);
    continueProcess(process);
  } else if (has(STOPPING, signal)) {
    discardSignals(process, setOf(SIGCONT));
  }
  return !process.actions.ignores(signal) || thread.signals.blocks(signal) || thread.tracing !== undefined;
}

/** Returns false if the queue is full. A POSIX timer's signal, which has `taken`, always fits: its room was reserved. */
function enqueue(process: Process, pending: PendingSignals, info: SignalInfo): boolean {
  const hasRoom = pending.length < process.limits.soft(RLIMIT_SIGPENDING) && process.kernel.signalQuota.allows(1);
  if (info.signal >= SIGRTMIN && !hasRoom && !info.taken) {
    // What `kill` sends is never refused, but it no longer queues.
    if (info.code !== SI_USER) return false;
    if (has(pending.set, info.signal)) return true;
  }
  pending.add(info);
  process.kernel.signalSent.wake();
  return true;
}
