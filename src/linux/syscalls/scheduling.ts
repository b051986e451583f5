/** There is one processor and one policy, and every thread has the same share of it. */

import { READ } from "../../cpu/index.js";
import { EACCES, EINVAL, EPERM, ESRCH, fail } from "../abi/errno.js";
import { TIMESPEC, TIMESPEC64, type TimeFormat } from "../abi/time.js";
import { type Syscall, type Syscalls, syscall } from "../tasks/syscall.js";
import type { Thread } from "../tasks/thread.js";

const SCHED_OTHER = 0;
const REAL_TIME_POLICIES = [1, 2];
const ORDINARY_POLICIES = [SCHED_OTHER, 3, 5];
const MAX_REAL_TIME_PRIORITY = 99;
const TURN_MILLISECONDS = 1;

const PRIO_PROCESS = 0;
const NICEST = 19;

const MEMBARRIER_QUERY = 0;
/** The global barrier, and the private expedited ones with their registrations. */
const MEMBARRIER_COMMANDS = 0x7f;

const NO_EFFECT = "has no effect on scheduling";

function threadById(thread: Thread, tid: number): Thread {
  if (tid < 0) fail(EINVAL);
  return tid === 0 ? thread : (thread.kernel.threads.get(tid) ?? fail(ESRCH));
}

function priorityBound(realTime: number): Syscall {
  return syscall("int", (_thread, policy) => {
    if (REAL_TIME_POLICIES.includes(policy)) return realTime;
    return ORDINARY_POLICIES.includes(policy) ? 0 : -EINVAL;
  });
}

function setScheduler(thread: Thread, tid: number, policy: number, parameters: number): number {
  const priority = thread.memory.read32(parameters || fail(EINVAL));
  const target = threadById(thread, tid);
  if (REAL_TIME_POLICIES.includes(policy))
    return priority >= 1 && priority <= MAX_REAL_TIME_PRIORITY ? -EPERM : -EINVAL;
  if (priority !== 0 || !ORDINARY_POLICIES.includes(policy)) return -EINVAL;
  target.policy = policy;
  return 0;
}

function turnLength(format: TimeFormat): Syscall {
  return syscall("int ptr", (thread, tid, address) => {
    threadById(thread, tid);
    format.write(thread, address, TURN_MILLISECONDS);
    return 0;
  });
}

/** Returns whether it was allowed: an ordinary user can only give way. */
function renice(thread: Thread, niceness: number): boolean {
  if (niceness < thread.niceness) return false;
  thread.niceness = Math.min(NICEST, niceness);
  return true;
}

function priorityOwner(thread: Thread, kind: number, id: number): Thread {
  return kind === PRIO_PROCESS ? threadById(thread, id) : kind <= 2 ? thread : fail(EINVAL);
}

export const schedulingCalls: Syscalls = {
  sched_yield: syscall("", ({ kernel }) => {
    kernel.scheduler.endTurn();
    return 0;
  }),
  sched_getaffinity: syscall("int uint ptr", (thread, tid, size, mask) => {
    if (size === 0 || size % 4 !== 0) return -EINVAL;
    threadById(thread, tid);
    thread.memory.write32(mask, 1);
    return 4;
  }),
  sched_setaffinity: syscall("int uint ptr", (thread, tid, size, mask) => {
    const word = thread.memory.range(mask, Math.min(size, 4), READ);
    threadById(thread, tid);
    return word[thread.abi.littleEndian ? 0 : 3] & 1 ? 0 : -EINVAL;
  }),
  getcpu: syscall("ptr ptr", ({ memory }, cpu, node) => {
    for (const address of [cpu, node]) if (address) memory.write32(address, 0);
    return 0;
  }),
  sched_getscheduler: syscall("int", (thread, tid) => threadById(thread, tid).policy),
  sched_setscheduler: syscall("int int ptr", setScheduler, NO_EFFECT),
  sched_getparam: syscall("int ptr", (thread, tid, parameters) => {
    threadById(thread, tid);
    thread.memory.write32(parameters || fail(EINVAL), 0);
    return 0;
  }),
  sched_setparam: syscall("int ptr", (thread, tid, parameters) =>
    setScheduler(thread, tid, threadById(thread, tid).policy, parameters),
  ),
  sched_get_priority_min: priorityBound(1),
  sched_get_priority_max: priorityBound(MAX_REAL_TIME_PRIORITY),
  sched_rr_get_interval: turnLength(TIMESPEC),
  sched_rr_get_interval_time64: turnLength(TIMESPEC64),
  nice: syscall("int", (thread, step) => (renice(thread, thread.niceness + step) ? 0 : -EPERM), NO_EFFECT),
  getpriority: syscall("uint int", (thread, kind, id) => NICEST + 1 - priorityOwner(thread, kind, id).niceness),
  setpriority: syscall(
    "uint int int",
    (thread, kind, id, niceness) => (renice(priorityOwner(thread, kind, id), niceness) ? 0 : -EACCES),
    NO_EFFECT,
  ),
  // With one processor every store is already visible to all.
  membarrier: syscall("hex hex", (_thread, command, flags) => {
    if (flags !== 0 || command & ~MEMBARRIER_COMMANDS || command & (command - 1)) return -EINVAL;
    return command === MEMBARRIER_QUERY ? MEMBARRIER_COMMANDS : 0;
  }),
};
