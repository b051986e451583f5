import { WRITE } from "../../cpu/index.js";
import { EINVAL, EPERM, fail } from "../abi/errno.js";
import { type Limit, RESOURCE_COUNT, RLIMIT_CPU, RLIMIT_STACK, UNLIMITED } from "../abi/limits.js";
import { TIMEVAL } from "../abi/time.js";
import { readWords, writeWords } from "../abi/user-memory.js";
import type { Process } from "../tasks/process.js";
import { applyProcessorLimit } from "../tasks/processor-limit.js";
import { type Syscall, type Syscalls, syscall } from "../tasks/syscall.js";
import type { Thread } from "../tasks/thread.js";
import { CLOCK_TICKS } from "../time/clock.js";
import { processById } from "./identity.js";

const RUSAGE_SELF = 0;
const RUSAGE_CHILDREN = -1;
const RUSAGE_THREAD = 1;
const RUSAGE_SIZE = 72;
const UNLIMITED_64 = 2n ** 64n - 1n;

const LIMITS_NOTE = "the limits on file size and on resident and locked memory are kept but not enforced";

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

/** The oldest version of the call cannot report more than `ceiling`. */
function getrlimit(ceiling: number): Syscall {
  return syscall("uint ptr", (thread, resource, address) => {
    const { soft, hard } = thread.process.limits.get(resourceOf(thread, resource));
    const most = Math.min(ceiling, thread.abi.conventions.unlimited);
    writeWords(thread.memory, address, [Math.min(soft, most), Math.min(hard, most)]);
    return 0;
  });
}

function setrlimit(thread: Thread, resource: number, address: number): number {
  const { unlimited } = thread.abi.conventions;
  const [soft, hard] = readWords(thread.memory, address, 2).map((value) => (value >= unlimited ? UNLIMITED : value));
  return setLimit(thread.process, resourceOf(thread, resource), { soft, hard });
}

function prlimit(thread: Thread, pid: number, guestResource: number, newAddress: number, oldAddress: number): number {
  const { memory } = thread;
  const read = (address: number): number =>
    memory.read64(address) === UNLIMITED_64 ? UNLIMITED : Number(memory.read64(address));
  const write = (address: number, value: number): void =>
    memory.write64(address, value === UNLIMITED ? UNLIMITED_64 : BigInt(value));
  const process = processById(thread, pid);
  const resource = resourceOf(thread, guestResource);
  const { soft, hard } = process.limits.get(resource);
  if (newAddress) setLimit(process, resource, { soft: read(newAddress), hard: read(newAddress + 8) });
  if (oldAddress) {
    write(oldAddress, soft);
    write(oldAddress + 8, hard);
  }
  return 0;
}

/** Writes a struct rusage in which all time is user time. */
export function writeUsage(thread: Thread, address: number, cpuTime: number): void {
  thread.memory.range(address, RUSAGE_SIZE, WRITE).fill(0);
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

function times({ process, memory, kernel }: Thread, address: number): number {
  const ticks = (milliseconds: number): number => Math.floor((milliseconds * CLOCK_TICKS) / 1000);
  const now = kernel.scheduler.account();
  if (address) writeWords(memory, address, [ticks(process.cpuClock.now()), 0, ticks(process.childrenCpuTime), 0]);
  return ticks(now);
}

export const resourceCalls: Syscalls = {
  getrlimit: getrlimit(0x7fffffff),
  ugetrlimit: getrlimit(UNLIMITED),
  setrlimit: syscall("uint ptr", setrlimit, LIMITS_NOTE),
  prlimit64: syscall("int uint ptr ptr", prlimit, LIMITS_NOTE),
  getrusage: syscall("int ptr", getrusage, "processor time only"),
  times: syscall("ptr", times),
};
