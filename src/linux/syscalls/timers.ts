import { EAGAIN, EINVAL, fail } from "../abi/errno.js";
import { RLIMIT_SIGPENDING } from "../abi/limits.js";
import { SI_TIMER, type SignalInfo, sentByKernel } from "../abi/signal-info.js";
import { signalFromGuest } from "../abi/signal-structures.js";
import { SIGALRM, SIGPROF, SIGVTALRM } from "../abi/signals.js";
import { TIMESPEC, TIMESPEC64, TIMEVAL, type TimeFormat } from "../abi/time.js";
import { readWords } from "../abi/user-memory.js";
import { signalProcess, signalThread } from "../tasks/send-signals.js";
import { type Syscall, type Syscalls, syscall } from "../tasks/syscall.js";
import type { Thread } from "../tasks/thread.js";
import { IntervalTimer } from "../time/interval-timer.js";
import { findClock } from "./clock-ids.js";
import { TIMER_ABSTIME } from "./time.js";

const ITIMER_REAL = 0;
const ITIMER_SIGNALS = [SIGALRM, SIGVTALRM, SIGPROF];

const SIGEV_SIGNAL = 0;
const SIGEV_NONE = 1;
const SIGEV_THREAD = 2;
const SIGEV_THREAD_ID = 4;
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
function describe(timer: IntervalTimer, format: TimeFormat, thread: Thread, address: number): number {
  format.write(thread, address, timer.interval);
  format.write(thread, address + format.size(thread.abi), timer.remaining);
  return 0;
}

function rearm(
  timer: IntervalTimer,
  format: TimeFormat,
  thread: Thread,
  newAddress: number,
  oldAddress: number,
  absolute: boolean,
): number {
  const [interval, value] = newAddress
    ? [format.read(thread, newAddress), format.read(thread, newAddress + format.size(thread.abi))]
    : [0, 0];
  if (oldAddress) describe(timer, format, thread, oldAddress);
  timer.start(value, interval, absolute);
  return 0;
}

function alarm(thread: Thread, seconds: number): number {
  const timer = intervalTimer(thread, ITIMER_REAL);
  const { remaining } = timer;
  timer.start(seconds * 1000, 0);
  return remaining > 0 ? Math.max(1, Math.round(remaining / 1000)) : 0;
}

function createTimer(thread: Thread, clockId: number, event: number, idAddress: number): number {
  const { process, memory, kernel } = thread;
  const { timeline, epoch } = findClock(thread, clockId);
  let id = 0;
  while (process.posixTimers.has(id)) id++;
  if (id >= process.limits.soft(RLIMIT_SIGPENDING) || !kernel.signalQuota.allows(1)) return -EAGAIN;
  const [value, guestSignal, notify, tid] = event ? readWords(memory, event, 4) : [id, SIGALRM, SIGEV_SIGNAL];
  if (![SIGEV_SIGNAL, SIGEV_NONE, SIGEV_THREAD, SIGEV_THREAD_ID].includes(notify)) return -EINVAL;
  const signal = notify === SIGEV_NONE ? 0 : signalFromGuest(thread, guestSignal) || fail(EINVAL);
  const target = notify === SIGEV_THREAD_ID ? kernel.threads.get(tid) : undefined;
  if (notify === SIGEV_THREAD_ID && target?.process !== process) return -EINVAL;
  memory.write32(idAddress, id);

  // A timer has one signal. While that is pending, further expiries only raise its overrun count.
  const info: SignalInfo = { signal, code: SI_TIMER, fields: [id, 0, value] };
  const expire = (missed: number): void => {
    const isPending = (target ? target.signals.pending : process.pendingSignals).includes(info);
    timer.overrun = info.fields[1] = Math.min(MAX_OVERRUN, missed + (isPending ? timer.overrun + 1 : 0));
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
    return rearm(posixTimer(thread, id), format, thread, newAddress, oldAddress, (flags & TIMER_ABSTIME) !== 0);
  });
}

function getTimer(format: TimeFormat): Syscall {
  return syscall("int ptr", (thread, id, address) => describe(posixTimer(thread, id), format, thread, address));
}

export const timerCalls: Syscalls = {
  alarm: syscall("uint", alarm),
  setitimer: syscall("int ptr ptr", (thread, kind, newAddress, oldAddress) =>
    rearm(intervalTimer(thread, kind), TIMEVAL, thread, newAddress, oldAddress, false),
  ),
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
