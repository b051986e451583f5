import { sentBy } from "../abi/signal-info.js";
import { SIGCHLD, SIGCONT, SIGHUP } from "../abi/signals.js";
import { CHILD, type ChildEvent, notifyParent, waitStatus } from "./child-events.js";
import { releaseFutexes } from "./futex/release.js";
import type { Process } from "./process.js";
import { signalProcess } from "./send-signals.js";
import { SIG_IGN } from "./signals/actions.js";
import { REGISTERS_SET } from "./syscall.js";
import type { Thread } from "./thread.js";

export function exited(code: number): ChildEvent {
  return { code: CHILD.exited, value: code & 0xff };
}

/** Ends one thread, and with the last thread its process. */
export function exitThread(thread: Thread, end: ChildEvent): void {
  const { process, kernel } = thread;
  thread.endWait();
  thread.state = "dead";
  thread.signals.pending.discard();
  releaseFutexes(thread);
  process.threads.delete(thread);
  kernel.threads.delete(thread.tid);
  process.space.cpu.release(thread.arch.context);
  thread.files.release();
  thread.tracing?.traceeEnded(end);
  kernel.observers.threadEnded(thread);
  kernel.owner.threadEnded(thread);
  if (process.threads.size === 0 && thread !== process.leader) process.leader.tracing?.traceeEnded(end);
  if (process.threads.size === 0) endProcess(process, end);
  else process.offerPendingSignals(thread.signals.wanted);
}

export function exitProcess(process: Process, end: ChildEvent): void {
  // Otherwise each thread, as it ends, would search for another to take the pending signals.
  process.pendingSignals.discard();
  for (const thread of process.threads) exitThread(thread, end);
}

/** Exits after any stop for PTRACE_EVENT_EXIT. Returns what the system call handler must return. */
export function exitByItself(thread: Thread, end: ChildEvent, scope: "thread" | "process"): number {
  const finish = (): number => {
    if (scope === "thread") exitThread(thread, end);
    else exitProcess(thread.process, end);
    return REGISTERS_SET;
  };
  if (!thread.tracing?.notifyExit(waitStatus(thread.abi, end))) return finish();
  return thread.block({ reason: "its tracer", queues: [], retry: finish, uninterruptible: true });
}

/** Removes a zombie, which frees its id. */
export function reap(zombie: Process): void {
  zombie.parent?.children.delete(zombie);
  zombie.kernel.processes.delete(zombie.pid);
}

function endProcess(process: Process, end: ChildEvent): void {
  if (process.processorAlarm) process.cpuClock.cancel(process.processorAlarm);
  process.pendingSignals.discard();
  process.deletePosixTimers();
  for (const timer of process.intervalTimers.values()) timer.stop();
  process.space.release();
  process.releaseVforkParent();
  for (const tracing of process.tracees) tracing.tracerEnded();
  const children = [...process.children];
  process.children.clear();
  for (const child of children) orphan(child, process);
  if (preventsOrphanedGroup(process, process.parent)) hangUpIfOrphaned(process);
  notifyParent(process, end);
  if (!isAwaited(process)) reap(process);
  process.kernel.owner.processEnded(process, end);
}

function orphan(child: Process, parent: Process): void {
  let reaper = parent.parent;
  while (reaper && !reaper.isSubreaper) reaper = reaper.parent;
  child.parent = reaper;
  child.isOrphan = !reaper;
  child.exitSignal = SIGCHLD;
  reaper?.children.add(child);
  if (child.threads.size === 0) {
    notifyParent(child, child.unreported as ChildEvent);
    if (!isAwaited(child)) reap(child);
    return;
  }
  if (child.parentDeathSignal) signalProcess(child, sentBy(parent.pid, child.parentDeathSignal));
  if (preventsOrphanedGroup(child, parent)) hangUpIfOrphaned(child);
}

/** Whether having this parent keeps the child's group from being orphaned. */
function preventsOrphanedGroup(child: Process, parent: Process | undefined): boolean {
  return parent !== undefined && parent.group !== child.group && parent.session === child.session;
}

/** Nobody would ever continue the stopped members of an orphaned group. */
function hangUpIfOrphaned(member: Process): void {
  const { kernel, group } = member;
  if (
    !kernel.members(group).some(({ stopSignal, threads }) => stopSignal && threads.size > 0) ||
    !member.isGroupOrphaned
  )
    return;
  kernel.signalGroup(group, SIGHUP);
  kernel.signalGroup(group, SIGCONT);
}

/** A parent can ask not to be left with zombies. */
function isAwaited({ parent, exitSignal }: Process): boolean {
  if (!parent) return false;
  const { handler, flags } = parent.actions.get(SIGCHLD);
  return exitSignal !== SIGCHLD || (handler !== SIG_IGN && !(flags & parent.abi.conventions.actionFlags.noZombies));
}
