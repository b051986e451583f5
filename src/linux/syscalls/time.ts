import { EINVAL, EPERM, ERESTART_RESTARTBLOCK } from "../abi/errno.js";
import { TIMESPEC, TIMESPEC64, TIMEVAL, type TimeFormat } from "../abi/time.js";
import { writeWords } from "../abi/user-memory.js";
import { BLOCKED } from "../base/wait.js";
import { type Syscall, type Syscalls, syscall } from "../tasks/syscall.js";
import type { Thread } from "../tasks/thread.js";
import { findClock } from "./clock-ids.js";

const CLOCK_MONOTONIC = 1;
export const TIMER_ABSTIME = 1;
/** In milliseconds: Linux claims a nanosecond. */
const RESOLUTION = 1e-6;

function getTime(format: TimeFormat): Syscall {
  return syscall("int ptr", (thread, id, address) => {
    const { timeline, epoch } = findClock(thread, id);
    format.write(thread, address, epoch + timeline.now());
    return 0;
  });
}

function getResolution(format: TimeFormat): Syscall {
  return syscall("int ptr", (thread, id, address) => {
    findClock(thread, id);
    if (address) format.write(thread, address, RESOLUTION);
    return 0;
  });
}

function sleep(
  thread: Thread,
  format: TimeFormat,
  id: number,
  flags: number,
  request: number,
  remainder: number,
): number {
  const { clock } = thread.kernel;
  const { timeline, epoch } = findClock(thread, id);
  const time = format.read(thread, request);
  if (timeline !== clock) return -EINVAL;
  const isAbsolute = (flags & TIMER_ABSTIME) !== 0;
  const deadline = isAbsolute ? clock.deadlineAt(time, epoch !== 0) : clock.deadlineAfter(time);
  return thread.block({
    reason: "a sleep to end",
    queues: [],
    deadline,
    retry: () => BLOCKED,
    interrupted(): number {
      if (remainder && !isAbsolute) format.write(thread, remainder, deadline - clock.now());
      return -ERESTART_RESTARTBLOCK;
    },
  });
}

function clockSleep(format: TimeFormat): Syscall {
  return syscall(
    "int hex ptr ptr",
    (thread, id, flags, request, remainder) => sleep(thread, format, id, flags, request, remainder),
    "not on processor-time clocks",
  );
}

const setClock = syscall("int ptr", () => -EPERM, "always EPERM");

export const timeCalls: Syscalls = {
  clock_gettime: getTime(TIMESPEC),
  clock_gettime64: getTime(TIMESPEC64),
  clock_getres: getResolution(TIMESPEC),
  clock_getres_time64: getResolution(TIMESPEC64),
  clock_settime: setClock,
  clock_settime64: setClock,
  settimeofday: setClock,
  clock_nanosleep: clockSleep(TIMESPEC),
  clock_nanosleep_time64: clockSleep(TIMESPEC64),
  nanosleep: syscall("ptr ptr", (thread, request, remainder) =>
    sleep(thread, TIMESPEC, CLOCK_MONOTONIC, 0, request, remainder),
  ),
  gettimeofday: syscall("ptr ptr", (thread, address, zone) => {
    const { memory, kernel } = thread;
    if (address) TIMEVAL.write(thread, address, kernel.clock.realtime());
    if (zone) writeWords(memory, zone, [0, 0]);
    return 0;
  }),
  time: syscall("ptr", ({ memory, kernel }, address) => {
    const seconds = Math.floor(kernel.clock.realtime() / 1000);
    if (address) memory.write32(address, seconds);
    return seconds;
  }),
};
