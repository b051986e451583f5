import { EAGAIN, EINVAL, EPERM, ESRCH, fail } from "../abi/errno.js";
import { INIT_PID } from "../abi/identity.js";
import { SI_TKILL, type SignalInfo, sentBy } from "../abi/signal-info.js";
import { knownSignal, readInfo } from "../abi/signal-structures.js";
import type { Process } from "../tasks/process.js";
import { signalProcess, signalThread } from "../tasks/send-signals.js";
import { type Syscalls, syscall } from "../tasks/syscall.js";
import type { Thread } from "../tasks/thread.js";
import { threadById } from "./identity.js";

function recipients({ kernel, process }: Thread, pid: number): Process[] {
  if (pid === -1) return [...kernel.processes.values()].filter((other) => other !== process);
  if (pid <= 0) return kernel.members(-pid || process.group);
  const found = kernel.findProcess(pid);
  return found ? [found] : [];
}

/** A signal's number is looked at only once its recipient has been found. */
const UNKNOWN = -1;

function signalOf(thread: Thread, guestSignal: number): number {
  return knownSignal(thread, guestSignal) ?? UNKNOWN;
}

/** Fails unless the signal may go to a recipient that exists. Returns false for signal 0, which only asks. */
function isToBeSent(id: number, { signal }: SignalInfo): boolean {
  if (signal === UNKNOWN) fail(EINVAL);
  if (id === INIT_PID) fail(EPERM);
  return signal !== 0;
}

function kill(thread: Thread, pid: number, guestSignal: number): number {
  const targets = recipients(thread, pid);
  if (targets.length === 0 && pid !== INIT_PID) return -ESRCH;
  const info = sentBy(thread.process.pid, signalOf(thread, guestSignal));
  if (isToBeSent(pid, info)) for (const target of targets) signalProcess(target, info);
  return 0;
}

/** `pid` is undefined if any process will do. */
function sendToThread(
  thread: Thread,
  pid: number | undefined,
  tid: number,
  info: SignalInfo,
  isSupplied: boolean = false,
): number {
  if (tid <= 0 || (pid !== undefined && pid <= 0)) return -EINVAL;
  if (isSupplied && isForgery(thread, tid, info)) return -EPERM;
  const target = threadById(thread, tid);
  if (pid !== undefined && pid !== (target?.process.pid ?? INIT_PID)) return -ESRCH;
  if (!isToBeSent(tid, info) || !target || target.state === "dead") return 0;
  return signalThread(target, info) ? 0 : -EAGAIN;
}

function directInfo(thread: Thread, guestSignal: number): SignalInfo {
  return sentBy(thread.process.pid, signalOf(thread, guestSignal), SI_TKILL);
}

/** Only to itself may a thread pose as the kernel or as `kill`. */
function isForgery(thread: Thread, id: number, { code }: SignalInfo): boolean {
  return (code >= 0 || code === SI_TKILL) && id !== thread.tid;
}

export const signalSendingCalls: Syscalls = {
  kill: syscall("int int", kill),
  tkill: syscall("int int", (thread, tid, signal) => sendToThread(thread, undefined, tid, directInfo(thread, signal))),
  tgkill: syscall("int int int", (thread, pid, tid, signal) =>
    sendToThread(thread, pid, tid, directInfo(thread, signal)),
  ),
  rt_sigqueueinfo: syscall("int int ptr", (thread, pid, signal, address) => {
    const info = readInfo(thread, address, signalOf(thread, signal));
    if (isForgery(thread, pid, info)) return -EPERM;
    const target = thread.kernel.findProcess(pid);
    if (!target && pid !== INIT_PID) return -ESRCH;
    return !isToBeSent(pid, info) || !target || signalProcess(target, info) ? 0 : -EAGAIN;
  }),
  rt_tgsigqueueinfo: syscall("int int int ptr", (thread, pid, tid, signal, address) => {
    const info = readInfo(thread, address, signalOf(thread, signal));
    return sendToThread(thread, pid, tid, info, true);
  }),
};
