/** epoll, eventfd, signalfd and timerfd. */

import { EINTR, EINVAL, EPERM, fail } from "../../abi/errno.js";
import { O_CLOEXEC } from "../../abi/files/constants.js";
import { checkSetSize, readSet } from "../../abi/signal-structures.js";
import { UNBLOCKABLE } from "../../abi/signals.js";
import { TIMESPEC, TIMESPEC64, type TimeFormat } from "../../abi/time.js";
import { EventFile } from "../../fs/open/counters.js";
import { Epoll } from "../../fs/open/epoll.js";
import { type Handler, type Syscalls, syscall } from "../../tasks/syscall.js";
import type { Thread } from "../../tasks/thread.js";
import { allowOnly, creationFlags, fileOf, install } from "./arguments.js";
import { type Timeout, timeoutInMilliseconds, waitForEvents } from "./poll.js";
import { SignalFile } from "./signal-file.js";
import { TimerFile } from "./timer-file.js";

const EPOLL_CTL_ADD = 1;
const EPOLL_CTL_DEL = 2;
const EPOLL_CTL_MOD = 3;
const EFD_SEMAPHORE = 1;
const CLOCK_REALTIME = 0;
const CLOCK_MONOTONIC = 1;
const CLOCK_BOOTTIME = 7;
const ALARM_CLOCKS = [8, 9];
const TFD_TIMER_ABSTIME = 1;
const TFD_TIMER_CANCEL_ON_SET = 2;

function createEpoll(thread: Thread, flags: number): number {
  return install(thread, new Epoll(thread.files.system.store), allowOnly(flags, O_CLOEXEC));
}

function controlEpoll(thread: Thread, epollFd: number, operation: number, fd: number, address: number): number {
  const interest = operation === EPOLL_CTL_DEL ? undefined : thread.abi.files.epollEvent.read(thread, address);
  const [epoll, file] = [fileOf(thread, epollFd), fileOf(thread, fd)];
  if (!file.queue) return -EPERM;
  if (file === epoll || !(epoll instanceof Epoll)) return -EINVAL;
  if (!interest) epoll.remove(file, fd);
  else if (operation === EPOLL_CTL_ADD) epoll.add(file, fd, interest);
  else if (operation === EPOLL_CTL_MOD) epoll.modify(file, fd, interest);
  else return -EINVAL;
  return 0;
}

function waitOnEpoll(thread: Thread, fd: number, address: number, limit: number, timeout: Timeout): number {
  const { epollEvent } = thread.abi.files;
  const size = epollEvent.size(thread.abi);
  if (limit <= 0 || limit * size >= 2 ** 31) return -EINVAL;
  const epoll = fileOf(thread, fd);
  if (!(epoll instanceof Epoll)) return -EINVAL;
  return waitForEvents(thread, [epoll], timeout, EINTR, () =>
    epoll.take(limit, (event, index) => epollEvent.write(thread, address + index * size, event)),
  );
}

function eventfd(thread: Thread, initial: number, guestFlags: number): number {
  const flags = creationFlags(thread, guestFlags & ~EFD_SEMAPHORE);
  return install(thread, new EventFile(flags, initial, (guestFlags & EFD_SEMAPHORE) !== 0), flags);
}

function signalfd(thread: Thread, fd: number, address: number, size: number, guestFlags: number): number {
  checkSetSize(thread, size);
  const wanted = readSet(thread, address) & ~UNBLOCKABLE;
  const flags = creationFlags(thread, guestFlags);
  if (fd === -1) return install(thread, new SignalFile(flags, thread.kernel, wanted), flags);
  const file = fileOf(thread, fd);
  if (!(file instanceof SignalFile)) return -EINVAL;
  file.wanted = wanted;
  file.queue.wake();
  return fd;
}

function timerOf(thread: Thread, fd: number): TimerFile {
  const file = fileOf(thread, fd);
  return file instanceof TimerFile ? file : fail(EINVAL);
}

function timerForms(suffix: string, format: TimeFormat): Syscalls {
  const getTime = (thread: Thread, fd: number, result: number): number => {
    const { timer } = timerOf(thread, fd);
    format.write(thread, result, timer.interval);
    format.write(thread, result + format.size(thread.abi), timer.remaining);
    return 0;
  };
  const setTime: Handler = (thread, fd, flags, address, old) => {
    const [interval, value] = [0, format.size(thread.abi)].map((offset) => format.read(thread, address + offset));
    allowOnly(flags, TFD_TIMER_ABSTIME | TFD_TIMER_CANCEL_ON_SET);
    if (old !== 0) getTime(thread, fd, old);
    timerOf(thread, fd).start(value, interval, (flags & TFD_TIMER_ABSTIME) !== 0);
    return 0;
  };
  return {
    [`timerfd_gettime${suffix}`]: syscall("int ptr", getTime),
    [`timerfd_settime${suffix}`]: syscall("int hex ptr ptr", setTime),
  };
}

export const eventCalls: Syscalls = {
  epoll_create: syscall("int", (thread, size) => (size > 0 ? createEpoll(thread, 0) : -EINVAL)),
  epoll_create1: syscall("hex", createEpoll),
  epoll_ctl: syscall("int int int ptr", controlEpoll),
  epoll_wait: syscall("int ptr int int", (thread, fd, address, limit, milliseconds) =>
    waitOnEpoll(thread, fd, address, limit, timeoutInMilliseconds(milliseconds)),
  ),
  epoll_pwait: syscall("int ptr int int ptr ulong", (thread, fd, address, limit, milliseconds, mask, maskSize) => {
    thread.maskDuringCall(mask, maskSize);
    return waitOnEpoll(thread, fd, address, limit, timeoutInMilliseconds(milliseconds));
  }),
  epoll_pwait2: syscall("int ptr int ptr ptr ulong", (thread, fd, address, limit, time, mask, maskSize) => {
    const milliseconds = time === 0 ? undefined : TIMESPEC64.read(thread, time);
    thread.maskDuringCall(mask, maskSize);
    return waitOnEpoll(thread, fd, address, limit, { milliseconds });
  }),

  eventfd: syscall("uint", (thread, initial) => eventfd(thread, initial, 0)),
  eventfd2: syscall("uint hex", eventfd),

  signalfd: syscall("int ptr ulong", (thread, fd, address, size) => signalfd(thread, fd, address, size, 0)),
  signalfd4: syscall("int ptr ulong hex", signalfd),

  timerfd_create: syscall("int hex", (thread, clockId, guestFlags) => {
    const { clock } = thread.kernel;
    const flags = creationFlags(thread, guestFlags);
    if (ALARM_CLOCKS.includes(clockId)) return -EPERM;
    if (![CLOCK_REALTIME, CLOCK_MONOTONIC, CLOCK_BOOTTIME].includes(clockId)) return -EINVAL;
    return install(thread, new TimerFile(flags, clock, clockId === CLOCK_REALTIME ? clock.bootTime : 0), flags);
  }),
  ...timerForms("", TIMESPEC),
  ...timerForms("64", TIMESPEC64),
};
