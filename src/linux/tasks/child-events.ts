import { UID } from "../abi/identity.js";
import type { SignalInfo } from "../abi/signal-info.js";
import { SIGCHLD } from "../abi/signals.js";
import { toTicks } from "../time/clock.js";
import type { Abi } from "./abi.js";
import type { Process } from "./process.js";
import { signalProcess } from "./send-signals.js";
import { SA_NOCLDSTOP } from "./signals/actions.js";

/** The si_code values of SIGCHLD. */
export const CHILD = { exited: 1, killed: 2, dumped: 3, trapped: 4, stopped: 5, continued: 6 } as const;

/** Something that `wait` reports. */
export interface ChildEvent {
  readonly code: (typeof CHILD)[keyof typeof CHILD];
  /** The exit code, or else a signal. */
  readonly value: number;
  /** A PTRACE_EVENT number. */
  readonly traceEvent?: number;
}

export function isEnd({ code }: ChildEvent): boolean {
  return code <= CHILD.dumped;
}

function guestValue(abi: Abi, { code, value, traceEvent = 0 }: ChildEvent): number {
  return code === CHILD.exited ? value : abi.conventions.signals.toGuest(value) | (traceEvent << 8);
}

export function waitStatus(abi: Abi, event: ChildEvent): number {
  const value = guestValue(abi, event);
  switch (event.code) {
    case CHILD.exited:
      return value << 8;
    case CHILD.killed:
      return value;
    case CHILD.dumped:
      return value | 0x80;
    case CHILD.continued:
      return 0xffff;
    default:
      return (value << 8) | 0x7f;
  }
}

export function childInfo(abi: Abi, pid: number, event: ChildEvent, signal: number = SIGCHLD): SignalInfo {
  return { signal, code: event.code, pid, uid: UID, status: guestValue(abi, event) };
}

/** Tells a parent or a tracer that there is something to wait for. */
export function notifyWaiter(waiter: Process, pid: number, event: ChildEvent, signal: number = SIGCHLD): void {
  const isSuppressed = !isEnd(event) && waiter.actions.get(SIGCHLD).flags & SA_NOCLDSTOP;
  waiter.childChanged.wake();
  if (!signal || isSuppressed) return;
  const userTime = toTicks(waiter.kernel.findProcess(pid)?.cpuClock.now() ?? 0);
  signalProcess(waiter, { ...childInfo(waiter.abi, pid, event, signal), userTime });
}

export function notifyParent(child: Process, event: ChildEvent): void {
  child.unreported = event;
  if (child.parent) notifyWaiter(child.parent, child.pid, event, isEnd(event) ? child.exitSignal : SIGCHLD);
}
