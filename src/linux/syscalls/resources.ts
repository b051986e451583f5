import { WRITE } from "../../cpu/index.js";
import { EINVAL, EPERM, fail } from "../abi/errno.js";
import { type Limit, RESOURCE_COUNT, RLIMIT_CPU, RLIMIT_STACK, UNLIMITED } from "../abi/limits.js";
import { Struct } from "../abi/struct.js";
import { TIMEVAL } from "../abi/time.js";
import type { Process } from "../tasks/process.js";
import { applyProcessorLimit } from "../tasks/processor-limit.js";
import { type Syscall, type Syscalls, syscall } from "../tasks/syscall.js";
import type { Thread } from "../tasks/thread.js";
import { toTicks } from "../time/clock.js";
import { processById } from "./identity.js";

const RUSAGE_SELF = 0;
const RUSAGE_CHILDREN = -1;
const RUSAGE_THREAD = 1;
/** A struct rusage is two timevals and then counters. */
const RUSAGE_LONGS = 18;
const TMS = new Struct({ user: "long", system: "long", childrenUser: "long", childrenSystem: "long" });
const RLIMIT = new Struct({ soft: "ulong", hard: "ulong" });
const RLIMIT64 = new Struct({ soft: "u64", hard: "u64" });
const UNLIMITED_64 = 2 ** 64;

const LIMITS_NOTE =
  "the limit on resident memory is stored but not enforced; pending signals are counted by thread and process, and RLIMIT_NPROC ignores zombies";

function resourceOf({ abi }: Thread, resource: number): number {
  return resource < RESOURCE_COUNT ? abi.conventions.resources.fromGuest(resource) : fail(EINVAL);
}

function setLimit(process: Process, resource: number, limit: Limit): number {
  if (limit.soft > limit.hard) fail(EINVAL);
  if (limit.hard > process.limits.get(resource).hard) fail(EPERM);
  process.limits.set(resource, limit);
  if (resource === RLIMIT_CPU) applyProcessorLimit(process);
  if (resource === RLIMIT_STACK && process.threads.size > 0) process.space.allowStack(limit.soft);
  return 0;
}

function fromGuest({ soft, hard }: Limit, unlimited: number): Limit {
  return { soft: soft >= unlimited ? UNLIMITED : soft, hard: hard >= unlimited ? UNLIMITED : hard };
}

function toGuest({ soft, hard }: Limit, unlimited: number): Limit {
  return { soft: Math.min(soft, unlimited), hard: Math.min(hard, unlimited) };
}

function getrlimitUpTo(ceiling: number): Syscall {
  return syscall("uint ptr", (thread, resource, address) => {
    const limit = thread.process.limits.get(resourceOf(thread, resource));
    RLIMIT.write(thread, address, toGuest(limit, Math.min(ceiling, thread.abi.conventions.unlimited)));
    return 0;
  });
}

/** What i386 and m68k have under the name "getrlimit". */
export const signedGetrlimit: Syscall = getrlimitUpTo(0x7fffffff);

function setrlimit(thread: Thread, resource: number, address: number): number {
  const limit = fromGuest(RLIMIT.read(thread, address), thread.abi.conventions.unlimited);
  return setLimit(thread.process, resourceOf(thread, resource), limit);
}

function prlimit(thread: Thread, pid: number, guestResource: number, newAddress: number, oldAddress: number): number {
  const limit = newAddress ? fromGuest(RLIMIT64.read(thread, newAddress), UNLIMITED_64) : undefined;
  const process = processById(thread, pid) ?? fail(EPERM);
  const resource = resourceOf(thread, guestResource);
  const old = process.limits.get(resource);
  if (limit) setLimit(process, resource, limit);
  if (oldAddress) RLIMIT64.write(thread, oldAddress, toGuest(old, UNLIMITED_64));
  return 0;
}

/** Writes a struct rusage in which all time is user time. */
export function writeUsage(thread: Thread, address: number, cpuTime: number): void {
  thread.memory.range(address, RUSAGE_LONGS * thread.abi.wordSize, WRITE).fill(0);
  TIMEVAL.write(thread, address, cpuTime);
}

function getrusage(thread: Thread, who: number, address: number): number {
  const { process } = thread;
  thread.kernel.scheduler.account();
  if (who === RUSAGE_SELF) writeUsage(thread, address, process.cpuClock.now());
  else if (who === RUSAGE_THREAD) writeUsage(thread, address, thread.cpuClock.now());
  else if (who === RUSAGE_CHILDREN) writeUsage(thread, address, process.childrenCpuTime);
  else return -EINVAL;
  return 0;
}

function times(thread: Thread, address: number): number {
  const { process, kernel } = thread;
  kernel.scheduler.account();
  if (address)
    TMS.write(thread, address, {
      user: toTicks(process.cpuClock.now()),
      childrenUser: toTicks(process.childrenCpuTime),
    });
  return toTicks(kernel.clock.now());
}

export const resourceCalls: Syscalls = {
  getrlimit: getrlimitUpTo(UNLIMITED),
  ugetrlimit: getrlimitUpTo(UNLIMITED),
  setrlimit: syscall("uint ptr", setrlimit, LIMITS_NOTE),
  prlimit64: syscall("int uint ptr ptr", prlimit, LIMITS_NOTE),
  getrusage: syscall("int ptr", getrusage, "processor time only, all of it as user time"),
  times: syscall("ptr", times, "all time is user time"),
};
