import { READ } from "../../cpu/index.js";
import { EAGAIN, EINVAL, EOPNOTSUPP, fail } from "../abi/errno.js";
import { RLIMIT_SIGPENDING } from "../abi/limits.js";
import { SI_TIMER, sentByKernel } from "../abi/signal-info.js";
import { signalFromGuest } from "../abi/signal-structures.js";
import { SIGALRM, SIGPROF, SIGVTALRM } from "../abi/signals.js";
import { Struct } from "../abi/struct.js";
import { TIMESPEC, TIMESPEC64, TIMEVAL, type TimeFormat } from "../abi/time.js";
import type { Process } from "../tasks/process.js";
import { signalProcess, signalThread } from "../tasks/send-signals.js";
import { type Syscall, type Syscalls, syscall } from "../tasks/syscall.js";
import type { Thread } from "../tasks/thread.js";
import { IntervalTimer } from "../time/interval-timer.js";
import { findClock, READ_ONLY_CLOCKS } from "./clock-ids.js";
import { TIMER_ABSTIME } from "./time.js";

const ITIMER_REAL = 0;
const ITIMER_SIGNALS = [SIGALRM, SIGVTALRM, SIGPROF];

const SIGEV_SIGNAL = 0;
const SIGEV_NONE = 1;
const SIGEV_THREAD = 2;
const SIGEV_THREAD_ID = 4;
/** The start of a struct sigevent. */
const SIGEVENT = new Struct({ value: "opaque", signal: "i32", notify: "i32", tid: "i32" });
const SIGEVENT_SIZE = 64;
const MAX_TIMER_ID = 0x7fffffff;
const MAX_OVERRUN = 0x7fffffff;

function intervalTimer({ process, kernel }: Thread, kind: number): IntervalTimer {
  const signal = ITIMER_SIGNALS[kind] ?? fail(EINVAL);
  const timeline = kind === ITIMER_REAL ? kernel.clock : process.cpuClock;
  const timer =
    process.intervalTimers.get(kind) ?? new IntervalTimer(timeline, () => signalProcess(process, sentByKernel(signal)));
  process.intervalTimers.set(kind, timer);
  kernel.scheduler.account();
  return timer;
}

function posixTimer({ process, kernel }: Thread, id: number): IntervalTimer {
  kernel.scheduler.account();
  return process.posixTimers.get(id) ?? fail(EINVAL);
}

/** Both struct itimerval and struct itimerspec hold the interval and then the value. */
function describe(
  timer: Pick<IntervalTimer, "interval" | "remaining">,
  format: TimeFormat,
  thread: Thread,
  address: number,
): number {
  format.write(thread, address, timer.interval);
  format.write(thread, address + format.size(thread.abi), timer.remaining);
  return 0;
}

function readSetting(thread: Thread, format: TimeFormat, address: number): [value: number, interval: number] {
  const size = format.size(thread.abi);
  thread.memory.check(address, 2 * size, READ);
  return [format.read(thread, address + size), format.read(thread, address)];
}

/** The timer is set even if its old setting cannot be stored. */
function rearm(
  timer: IntervalTimer,
  format: TimeFormat,
  thread: Thread,
  [value, interval]: [number, number],
  oldAddress: number,
  absolute: boolean,
): number {
  const old = { interval: timer.interval, remaining: timer.remaining };
  timer.start(value, interval, absolute);
  return oldAddress ? describe(old, format, thread, oldAddress) : 0;
}

function alarm(thread: Thread, seconds: number): number {
  const timer = intervalTimer(thread, ITIMER_REAL);
  const { remaining } = timer;
  timer.start(seconds * 1000, 0);
  return remaining > 0 ? Math.max(1, Math.round(remaining / 1000)) : 0;
}

function newTimerId(process: Process): number {
  for (;;) {
    const id = process.nextTimerId;
    process.nextTimerId = (id + 1) & MAX_TIMER_ID;
    if (!process.posixTimers.has(id)) return id;
  }
}

function createTimer(thread: Thread, clockId: number, event: number, idAddress: number): number {
  const { process, memory, kernel } = thread;
  memory.check(event, event && SIGEVENT_SIZE, READ);
  const { timeline, epoch } = findClock(thread, clockId);
  if (READ_ONLY_CLOCKS.includes(clockId)) return -EOPNOTSUPP;
  if (process.posixTimers.size >= process.limits.soft(RLIMIT_SIGPENDING) || !kernel.signalQuota.allows(1))
    return -EAGAIN;
  const id = newTimerId(process);
  const {
    value,
    signal: guestSignal,
    notify,
    tid,
  } = event ? SIGEVENT.read(thread, event) : { value: BigInt(id), signal: SIGALRM, notify: SIGEV_SIGNAL, tid: 0 };
  if (![SIGEV_SIGNAL, SIGEV_NONE, SIGEV_THREAD, SIGEV_THREAD_ID].includes(notify)) return -EINVAL;
  const signal = notify === SIGEV_NONE ? 0 : signalFromGuest(thread, guestSignal) || fail(EINVAL);
  const target = notify === SIGEV_THREAD_ID ? kernel.threads.get(tid) : undefined;
  if (notify === SIGEV_THREAD_ID && target?.process !== process) return -EINVAL;
  memory.write32(idAddress, id);

  // A timer has one signal. While that is pending, further expiries only raise its overrun count.
  const taken = (): void => {
    timer.overrun = info.overrun;
  };
  const info = { signal, code: SI_TIMER, timer: id, overrun: 0, value, taken };
  const expire = (missed: number): void => {
    const isPending = (target ? target.signals.pending : process.pendingSignals).includes(info);
    info.overrun = Math.min(MAX_OVERRUN, missed + (isPending ? info.overrun + 1 : 0));
    if (isPending || signal === 0) return;
    if (!target) signalProcess(process, info);
    else if (target.state !== "dead") signalThread(target, info);
  };
  const timer = new IntervalTimer(timeline, expire, epoch);
  process.posixTimers.set(id, timer);
  kernel.signalQuota.used++;
  return 0;
}

function setTimer(format: TimeFormat): Syscall {
  return syscall("int hex ptr ptr", (thread, id, flags, newAddress, oldAddress) => {
    if (!newAddress) return -EINVAL;
    const setting = readSetting(thread, format, newAddress);
    return rearm(posixTimer(thread, id), format, thread, setting, oldAddress, (flags & TIMER_ABSTIME) !== 0);
  });
}

function getTimer(format: TimeFormat): Syscall {
  return syscall("int ptr", (thread, id, address) => describe(posixTimer(thread, id), format, thread, address));
}

export const timerCalls: Syscalls = {
  alarm: syscall("uint", alarm),
  setitimer: syscall("int ptr ptr", (thread, kind, newAddress, oldAddress) => {
    const setting: [number, number] = newAddress ? readSetting(thread, TIMEVAL, newAddress) : [0, 0];
    return rearm(intervalTimer(thread, kind), TIMEVAL, thread, setting, oldAddress, false);
  }),
  getitimer: syscall("int ptr", (thread, kind, address) =>
    describe(intervalTimer(thread, kind), TIMEVAL, thread, address),
  ),
  timer_create: syscall("int ptr ptr", createTimer),
  timer_settime: setTimer(TIMESPEC),
  timer_settime64: setTimer(TIMESPEC64),
  timer_gettime: getTimer(TIMESPEC),
  timer_gettime64: getTimer(TIMESPEC64),
  timer_getoverrun: syscall("int", (thread, id) => posixTimer(thread, id).overrun),
  timer_delete: syscall("int", (thread, id) => {
    posixTimer(thread, id);
    thread.process.deletePosixTimer(id);
    return 0;
  }),
};
