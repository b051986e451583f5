import { EINVAL, fail } from "../abi/errno.js";
import { INIT_PID } from "../abi/identity.js";
import type { Thread } from "../tasks/thread.js";
import { CpuClock } from "../time/clock.js";
import type { Timeline } from "../time/timeline.js";

export const CLOCK_REALTIME = 0;
export const CLOCK_MONOTONIC = 1;
const CLOCK_PROCESS_CPUTIME_ID = 2;
export const CLOCK_THREAD_CPUTIME_ID = 3;
/** The plain, coarse and TAI real-time clocks; then the plain, raw, coarse and boot-time monotonic ones. */
const REAL_CLOCKS = [CLOCK_REALTIME, 5, 11];
const MONOTONIC_CLOCKS = [CLOCK_MONOTONIC, 4, 6, 7];
/** The raw and coarse ones, on which nothing can wait. */
export const READ_ONLY_CLOCKS: readonly number[] = [4, 5, 6];
/** A negative id names the processor time of a process or, with this bit, of a thread. */
const PER_THREAD = 4;
/** Its lowest bits say how that is measured. Both together mean a descriptor instead. */
const MEASURE = 3;

/** What a clock id names. Its reading is `epoch + timeline.now()`. */
export interface NamedClock {
  readonly timeline: Timeline;
  readonly epoch: number;
}

export function findClock(thread: Thread, id: number): NamedClock {
  const { clock, scheduler } = thread.kernel;
  if (REAL_CLOCKS.includes(id)) return { timeline: clock, epoch: clock.bootTime };
  if (MONOTONIC_CLOCKS.includes(id)) return { timeline: clock, epoch: 0 };
  scheduler.account();
  return { timeline: findCpuClock(thread, id) ?? fail(EINVAL), epoch: 0 };
}

function findCpuClock({ kernel, process, cpuClock, tid }: Thread, id: number): CpuClock | undefined {
  if (id === CLOCK_PROCESS_CPUTIME_ID) return process.cpuClock;
  if (id === CLOCK_THREAD_CPUTIME_ID) return cpuClock;
  if (id >= 0 || (id & MEASURE) === MEASURE) return undefined;
  const owner = ~(id >> 3) || tid;
  if (id & PER_THREAD) {
    const other = kernel.threads.get(owner);
    return other?.process === process ? other.cpuClock : undefined;
  }
  if (owner === INIT_PID) return new CpuClock();
  return (owner === tid ? process : kernel.processes.get(owner))?.cpuClock;
}
