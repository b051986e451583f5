/** There is one processor and one policy, and every thread has the same share of it. */

import { READ } from "../../cpu/index.js";
import { EACCES, EINVAL, EPERM, ESRCH, fail } from "../abi/errno.js";
import { UID } from "../abi/identity.js";
import { TIMESPEC, TIMESPEC64, type TimeFormat } from "../abi/time.js";
import { writeLong } from "../abi/user-memory.js";
import { type Syscall, type Syscalls, syscall } from "../tasks/syscall.js";
import type { Thread } from "../tasks/thread.js";
import { threadById } from "./identity.js";

const SCHED_OTHER = 0;
const SCHED_BATCH = 3;
const SCHED_IDLE = 5;
const SCHED_DEADLINE = 6;
const SCHED_RESET_ON_FORK = 0x40000000;
const REAL_TIME_POLICIES = [1, 2];
const ORDINARY_POLICIES = [SCHED_OTHER, SCHED_BATCH, SCHED_IDLE];
const MAX_REAL_TIME_PRIORITY = 99;
const TURN_MILLISECONDS = 1;

const PRIO_PROCESS = 0;
const PRIO_PGRP = 1;
const PRIO_USER = 2;
const NICEST = 19;

const MEMBARRIER_QUERY = 0;
/** The global barrier, and the expedited ones. Each of those is registered for by the command after it. */
const MEMBARRIER_COMMANDS = 0x7f;
const MEMBARRIER_PRIVATE = 0x28;

const NO_EFFECT = "has no effect on scheduling";

/** Most of these calls take a negative id for a bad argument, and the rest for a thread that does not exist. */
function subjectOf(thread: Thread, tid: number): Thread | undefined {
  return tid < 0 ? fail(EINVAL) : threadById(thread, tid);
}

function priorityBound(realTime: number): Syscall {
  return syscall("int", (_thread, policy) => {
    if (REAL_TIME_POLICIES.includes(policy)) return realTime;
    return ORDINARY_POLICIES.includes(policy) || policy === SCHED_DEADLINE ? 0 : -EINVAL;
  });
}

function policyOf(thread: Thread | undefined): number {
  return thread ? thread.policy | (thread.resetsOnFork ? SCHED_RESET_ON_FORK : 0) : SCHED_OTHER;
}

/** Without `requested`, the policy stays. */
function setScheduler(thread: Thread, tid: number, parameters: number, requested?: number): number {
  if (tid < 0 || parameters === 0) return -EINVAL;
  const priority = thread.memory.read32(parameters);
  const target = threadById(thread, tid);
  const flagged = requested ?? policyOf(target);
  const policy = flagged & ~SCHED_RESET_ON_FORK;
  const resetsOnFork = flagged !== policy;
  if (REAL_TIME_POLICIES.includes(policy))
    return priority >= 1 && priority <= MAX_REAL_TIME_PRIORITY ? -EPERM : -EINVAL;
  if (priority !== 0 || !ORDINARY_POLICIES.includes(policy)) return -EINVAL;
  // An ordinary user cannot take back what was given up.
  if (!target || (target.policy === SCHED_IDLE && policy !== SCHED_IDLE) || (target.resetsOnFork && !resetsOnFork))
    return -EPERM;
  target.policy = policy;
  target.resetsOnFork = resetsOnFork;
  return 0;
}

function turnLength(format: TimeFormat): Syscall {
  return syscall("int ptr", (thread, tid, address) => {
    subjectOf(thread, tid);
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

/** Undefined stands for init. */
function priorityOwners(thread: Thread, kind: number, id: number): (Thread | undefined)[] {
  const { kernel, process } = thread;
  if (kind === PRIO_PROCESS) return [threadById(thread, id)];
  if (kind !== PRIO_PGRP && kind !== PRIO_USER) fail(EINVAL);
  const owners = [...kernel.threads.values()].filter((other) =>
    kind === PRIO_PGRP ? other.process.group === (id || process.group) : id === 0 || id === UID,
  );
  return owners.length > 0 ? owners : fail(ESRCH);
}

function getPriority(thread: Thread, kind: number, id: number): number {
  return priorityOwners(thread, kind, id).reduce(
    (best, owner) => Math.max(best, NICEST + 1 - (owner?.niceness ?? 0)),
    0,
  );
}

function setPriority(thread: Thread, kind: number, id: number, niceness: number): number {
  let result = 0;
  for (const owner of priorityOwners(thread, kind, id)) {
    if (!owner) result = -EPERM;
    else if (!renice(owner, niceness)) result = -EACCES;
  }
  return result;
}

/** With one processor every store is already visible to all. */
function membarrier({ process }: Thread, command: number, flags: number): number {
  if (flags !== 0 || command & ~MEMBARRIER_COMMANDS || command & (command - 1)) return -EINVAL;
  if (command === MEMBARRIER_QUERY) return MEMBARRIER_COMMANDS;
  if (command & MEMBARRIER_PRIVATE & ~process.barriers) return -EPERM;
  process.barriers |= (command >> 1) & MEMBARRIER_PRIVATE;
  return 0;
}

export const schedulingCalls: Syscalls = {
  sched_yield: syscall("", ({ kernel }) => {
    kernel.scheduler.yield();
    return 0;
  }),
  sched_getaffinity: syscall("int uint ptr", (thread, tid, size, mask) => {
    const { wordSize } = thread.abi;
    if (size === 0 || size % wordSize !== 0) return -EINVAL;
    threadById(thread, tid);
    writeLong(thread, mask, 1);
    return wordSize;
  }),
  sched_setaffinity: syscall("int uint ptr", (thread, tid, size, mask) => {
    const { wordSize, littleEndian } = thread.abi;
    const word = thread.memory.range(mask, Math.min(size, wordSize), READ);
    if (!threadById(thread, tid)) return -EPERM;
    return word[littleEndian ? 0 : wordSize - 1] & 1 ? 0 : -EINVAL;
  }),
  getcpu: syscall("ptr ptr", ({ memory }, cpu, node) => {
    for (const address of [cpu, node]) if (address) memory.write32(address, 0);
    return 0;
  }),
  sched_getscheduler: syscall("int", (thread, tid) => policyOf(subjectOf(thread, tid))),
  sched_setscheduler: syscall(
    "int int ptr",
    (thread, tid, policy, parameters) => (policy < 0 ? -EINVAL : setScheduler(thread, tid, parameters, policy)),
    NO_EFFECT,
  ),
  sched_getparam: syscall("int ptr", (thread, tid, parameters) => {
    if (parameters === 0) return -EINVAL;
    subjectOf(thread, tid);
    thread.memory.write32(parameters, 0);
    return 0;
  }),
  sched_setparam: syscall("int ptr", (thread, tid, parameters) => setScheduler(thread, tid, parameters)),
  sched_get_priority_min: priorityBound(1),
  sched_get_priority_max: priorityBound(MAX_REAL_TIME_PRIORITY),
  sched_rr_get_interval: turnLength(TIMESPEC),
  sched_rr_get_interval_time64: turnLength(TIMESPEC64),
  nice: syscall("int", (thread, step) => (renice(thread, thread.niceness + step) ? 0 : -EPERM), NO_EFFECT),
  getpriority: syscall("int int", getPriority),
  setpriority: syscall("int int int", setPriority, NO_EFFECT),
  membarrier: syscall("hex hex", membarrier, "no commands for restartable sequences"),
};
