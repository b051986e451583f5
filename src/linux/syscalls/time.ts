import { EINVAL, EOPNOTSUPP, EPERM, ERESTART_RESTARTBLOCK } from "../abi/errno.js";
import { TIMESPEC, TIMESPEC64, TIMEVAL, type TimeFormat } from "../abi/time.js";
import { writeLong, writeWords } from "../abi/user-memory.js";
import { BLOCKED, WaitQueue } from "../base/wait.js";
import { type Syscall, type Syscalls, syscall } from "../tasks/syscall.js";
import type { Thread } from "../tasks/thread.js";
import { Alarm, type Timeline } from "../time/timeline.js";
import { CLOCK_MONOTONIC, CLOCK_REALTIME, CLOCK_THREAD_CPUTIME_ID, findClock, READ_ONLY_CLOCKS } from "./clock-ids.js";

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
  if (READ_ONLY_CLOCKS.includes(id) || id === CLOCK_THREAD_CPUTIME_ID) return -EOPNOTSUPP;
  const time = format.read(thread, request);
  if (timeline === thread.cpuClock) return -EINVAL;
  const isAbsolute = (flags & TIMER_ABSTIME) !== 0;
  const interrupted = (end: number): number => {
    if (remainder && !isAbsolute) format.write(thread, remainder, end - timeline.now());
    return -ERESTART_RESTARTBLOCK;
  };
  if (timeline !== clock)
    return sleepOnProcessorTime(thread, timeline, isAbsolute ? time : timeline.now() + time, interrupted);
  const deadline = isAbsolute ? clock.deadlineAt(time, epoch !== 0) : clock.deadlineAfter(time);
  return thread.block({
    reason: "a sleep to end",
    queues: [],
    deadline,
    retry: () => BLOCKED,
    interrupted: () => interrupted(deadline),
  });
}

function sleepOnProcessorTime(
  thread: Thread,
  timeline: Timeline,
  end: number,
  interrupted: (end: number) => number,
): number {
  const reached = new WaitQueue();
  const alarm = new Alarm(() => reached.wake());
  const retry = (): number => {
    if (timeline.now() >= end) return 0;
    timeline.set(alarm, end);
    return BLOCKED;
  };
  if (retry() === 0) return 0;
  return thread.block({
    reason: "processor time to be used",
    queues: [reached],
    retry,
    interrupted(): number {
      timeline.cancel(alarm);
      return interrupted(end);
    },
  });
}

function clockSleep(format: TimeFormat): Syscall {
  return syscall("int hex ptr ptr", (thread, id, flags, request, remainder) =>
    sleep(thread, format, id, flags, request, remainder),
  );
}

const NEVER_SET = "no clock can be set: EPERM";

function setTime(format: TimeFormat): Syscall {
  const handler = (thread: Thread, id: number, address: number): number => {
    if (id > CLOCK_REALTIME) return -EINVAL;
    format.read(thread, address);
    findClock(thread, id);
    return -EPERM;
  };
  return syscall("int ptr", handler, NEVER_SET);
}

function settimeofday(thread: Thread, address: number, zone: number): number {
  if (address) TIMEVAL.read(thread, address);
  if (zone) thread.memory.read64(zone);
  return -EPERM;
}

export const timeCalls: Syscalls = {
  clock_gettime: getTime(TIMESPEC),
  clock_gettime64: getTime(TIMESPEC64),
  clock_getres: getResolution(TIMESPEC),
  clock_getres_time64: getResolution(TIMESPEC64),
  clock_settime: setTime(TIMESPEC),
  clock_settime64: setTime(TIMESPEC64),
  settimeofday: syscall("ptr ptr", settimeofday, NEVER_SET),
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
  time: syscall("ptr", (thread, address) => {
    const seconds = Math.floor(thread.kernel.clock.realtime() / 1000);
    if (address) writeLong(thread, address, seconds);
    return seconds;
  }),
};
