import { EINVAL, fail } from "../abi/errno.js";
import type { Thread } from "../tasks/thread.js";
import type { Timeline } from "../time/timeline.js";

const CLOCK_PROCESS_CPUTIME_ID = 2;
const CLOCK_THREAD_CPUTIME_ID = 3;
/** The plain, coarse and TAI real-time clocks; then the plain, raw, coarse and boot-time monotonic ones. */
const REAL_CLOCKS = [0, 5, 11];
const MONOTONIC_CLOCKS = [1, 4, 6, 7];
/** A negative id names the processor time of a process or, with this bit, of a thread. */
const PER_THREAD = 4;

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
  return { timeline: (cpuClockOwner(thread, id) ?? fail(EINVAL)).cpuClock, epoch: 0 };
}

function cpuClockOwner(thread: Thread, id: number): Pick<Thread, "cpuClock"> | undefined {
  if (id === CLOCK_PROCESS_CPUTIME_ID) return thread.process;
  if (id === CLOCK_THREAD_CPUTIME_ID) return thread;
  if (id >= 0) return undefined;
  const owner = ~(id >> 3);
  if (!(id & PER_THREAD)) return owner === 0 ? thread.process : thread.kernel.processes.get(owner);
  const other = owner === 0 ? thread : thread.kernel.threads.get(owner);
  return other?.process === thread.process ? other : undefined;
}
