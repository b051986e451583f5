import { EBADF, ECHILD, EINVAL, ESRCH } from "../abi/errno.js";
import { writeInfo } from "../abi/signal-structures.js";
import { SIGCHLD } from "../abi/signals.js";
import { BLOCKED } from "../base/wait.js";
import { CHILD, type ChildEvent, childInfo, isEnd, waitStatus } from "../tasks/child-events.js";
import { reap } from "../tasks/exit.js";
import type { Process } from "../tasks/process.js";
import { type Syscalls, syscall } from "../tasks/syscall.js";
import type { Thread } from "../tasks/thread.js";
import { writeUsage } from "./resources.js";

const WNOHANG = 1;
const WSTOPPED = 2;
const WEXITED = 4;
const WCONTINUED = 8;
const WNOWAIT = 0x1000000;
const WNOTHREAD = 0x20000000;
const WALL = 0x40000000;
const WCLONE = 0x80000000;
const COMMON_OPTIONS = WNOHANG | WSTOPPED | WCONTINUED | WNOTHREAD | WALL | WCLONE;

const P_ALL = 0;
const P_PID = 1;
const P_PGID = 2;
const P_PIDFD = 3;

/** Whom a call waits for: everyone if neither is given. */
interface Selection {
  readonly id?: number;
  readonly group?: number;
}

/** A child, or a thread that the caller traces. */
interface Candidate {
  readonly id: number;
  readonly process: Process;
  readonly event: ChildEvent | undefined;
  acknowledge(): void;
}

function candidates(waiter: Process, { id, group }: Selection, options: number): Candidate[] {
  const tracees = [...waiter.tracees].map((tracing) => ({
    id: tracing.thread.tid,
    process: tracing.thread.process,
    event: tracing.unreported,
    acknowledge: () => tracing.acknowledge(),
  }));
  const isRightKind = ({ exitSignal }: Process): boolean =>
    (options & WALL) !== 0 || (exitSignal !== SIGCHLD) === ((options & WCLONE) !== 0);
  const children = [...waiter.children]
    .filter((child) => isRightKind(child) && !tracees.some((tracee) => tracee.id === child.pid))
    .map((child) => ({
      id: child.pid,
      process: child,
      event: child.unreported,
      acknowledge: () => acknowledge(child),
    }));
  return [...tracees, ...children].filter(
    (one) => (id ?? one.id) === one.id && (group ?? one.process.group) === one.process.group,
  );
}

function acknowledge(child: Process): void {
  child.unreported = undefined;
  if (child.threads.size > 0) return;
  if (child.parent) child.parent.childrenCpuTime += totalCpuTime(child);
  reap(child);
}

function totalCpuTime(process: Process): number {
  return process.cpuClock.now() + process.childrenCpuTime;
}

function isWanted(event: ChildEvent, options: number): boolean {
  if (event.code === CHILD.trapped) return true;
  return (options & (isEnd(event) ? WEXITED : event.code === CHILD.stopped ? WSTOPPED : WCONTINUED)) !== 0;
}

/** `report` makes the call's result. It is given nothing if WNOHANG found nothing. */
function waitFor(
  thread: Thread,
  selection: Selection,
  options: number,
  usage: number,
  report: (id: number, event?: ChildEvent) => number,
): number {
  const attempt = (): number => {
    // Nothing more will happen to a zombie.
    const all = candidates(thread.process, selection, options).filter(
      ({ event }) => options & WEXITED || !event || !isEnd(event),
    );
    if (all.length === 0) return -ECHILD;
    const found = all.find(({ event }) => event && isWanted(event, options));
    if (!found) return options & WNOHANG ? report(0) : BLOCKED;
    if (!(options & WNOWAIT)) found.acknowledge();
    if (usage) writeUsage(thread, usage, totalCpuTime(found.process));
    return report(found.id, found.event);
  };
  const result = attempt();
  if (result !== BLOCKED) return result;
  const reason = `${selection.id === undefined ? "a child" : `process ${selection.id}`} to end or stop`;
  return thread.block({ reason, queues: [thread.process.childChanged], retry: attempt });
}

function wait4(thread: Thread, pid: number, status: number, options: number, usage: number): number {
  if (options & ~COMMON_OPTIONS) return -EINVAL;
  if (pid === -(2 ** 31)) return -ESRCH;
  const selection = pid > 0 ? { id: pid } : pid === -1 ? {} : { group: -pid || thread.process.group };
  return waitFor(thread, selection, options | WEXITED, usage, (id, event) => {
    if (event && status) thread.memory.write32(status, waitStatus(thread.abi, event));
    return id;
  });
}

function waitid(thread: Thread, kind: number, id: number, info: number, options: number, usage: number): number {
  if (options & ~(COMMON_OPTIONS | WEXITED | WNOWAIT) || !(options & (WEXITED | WSTOPPED | WCONTINUED))) return -EINVAL;
  if (kind === P_PIDFD && id >= 0) return -EBADF;
  if (!(kind === P_ALL || (kind === P_PID && id > 0) || (kind === P_PGID && id >= 0))) return -EINVAL;
  const selection = kind === P_PID ? { id } : kind === P_ALL ? {} : { group: id || thread.process.group };
  return waitFor(thread, selection, options, usage, (pid, event) => {
    if (info) writeInfo(thread, info, event ? childInfo(thread.abi, pid, event) : { signal: 0, code: 0 });
    return 0;
  });
}

export const waitCalls: Syscalls = {
  wait4: syscall("int ptr hex ptr", wait4),
  waitpid: syscall("int ptr hex", (thread, pid, status, options) => wait4(thread, pid, status, options, 0)),
  waitid: syscall("int int ptr hex ptr", waitid, "no pidfds"),
};
