import { EAGAIN, EINVAL, EPERM, ESRCH } from "../abi/errno.js";
import { INIT_PID } from "../abi/identity.js";
import { SI_TKILL, type SignalInfo, sentBy } from "../abi/signal-info.js";
import { readInfo, signalFromGuest } from "../abi/signal-structures.js";
import type { Process } from "../tasks/process.js";
import { signalProcess, signalThread } from "../tasks/send-signals.js";
import { type Syscalls, syscall } from "../tasks/syscall.js";
import type { Thread } from "../tasks/thread.js";

function recipients({ kernel, process }: Thread, pid: number): Process[] {
  if (pid === -1) return [...kernel.processes.values()].filter((other) => other !== process);
  if (pid <= 0) return kernel.members(-pid || process.group);
  const found = kernel.findProcess(pid);
  return found ? [found] : [];
}

function kill(thread: Thread, pid: number, guestSignal: number): number {
  if (pid === INIT_PID) return -EPERM;
  const targets = recipients(thread, pid);
  if (targets.length === 0) return -ESRCH;
  const signal = signalFromGuest(thread, guestSignal);
  if (signal) for (const target of targets) signalProcess(target, sentBy(thread.process.pid, signal));
  return 0;
}

/** `pid` is undefined if any process will do. */
function sendToThread({ kernel }: Thread, pid: number | undefined, tid: number, info: SignalInfo): number {
  if (tid <= 0 || (pid !== undefined && pid <= 0)) return -EINVAL;
  const target = kernel.threads.get(tid);
  if (!target || (pid ?? target.process.pid) !== target.process.pid) return -ESRCH;
  return info.signal === 0 || signalThread(target, info) ? 0 : -EAGAIN;
}

function directInfo(thread: Thread, guestSignal: number): SignalInfo {
  return sentBy(thread.process.pid, signalFromGuest(thread, guestSignal), SI_TKILL);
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
    const info = readInfo(thread, address, signalFromGuest(thread, signal));
    if (isForgery(thread, pid, info)) return -EPERM;
    const target = thread.kernel.findProcess(pid);
    if (!target) return -ESRCH;
    return info.signal === 0 || signalProcess(target, info) ? 0 : -EAGAIN;
  }),
  rt_tgsigqueueinfo: syscall("int int int ptr", (thread, pid, tid, signal, address) => {
    const info = readInfo(thread, address, signalFromGuest(thread, signal));
    return isForgery(thread, tid, info) ? -EPERM : sendToThread(thread, pid, tid, info);
  }),
};
