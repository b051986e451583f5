/** poll and select. */

import { READ, WRITE } from "../../../cpu/index.js";
import { EINVAL, ERESTART_RESTARTBLOCK, ERESTARTNOHAND, fail } from "../../abi/errno.js";
import { O_PATH, POLLERR, POLLHUP, POLLIN, POLLNVAL, POLLOUT, POLLPRI } from "../../abi/files/constants.js";
import { POLLFD, TIME_WITH_FRACTION } from "../../abi/files/structures.js";
import { roundUp } from "../../abi/struct.js";
import { TIMESPEC, TIMESPEC64, TIMEVAL, type TimeFormat } from "../../abi/time.js";
import { readLongs } from "../../abi/user-memory.js";
import { BLOCKED } from "../../base/wait.js";
import { descriptorLimit } from "../../fs/files.js";
import type { OpenFile } from "../../fs/tree/open-file.js";
import { type Handler, type Syscall, type Syscalls, syscall } from "../../tasks/syscall.js";
import type { Thread } from "../../tasks/thread.js";
import { fileOf } from "./arguments.js";

/** For select's three sets: the event asked about, and those that count as an answer. */
const SELECT_SETS = [
  { wanted: POLLIN, counts: POLLIN | POLLHUP | POLLERR },
  { wanted: POLLOUT, counts: POLLOUT | POLLERR },
  { wanted: POLLPRI, counts: POLLPRI },
];

export interface Timeout {
  /** Undefined for none. */
  readonly milliseconds: number | undefined;
  /** Tells the guest how much is left. */
  update?(remaining: number): void;
}

export function timeoutInMilliseconds(milliseconds: number): Timeout {
  return { milliseconds: milliseconds < 0 ? undefined : milliseconds };
}

function timeoutAt(thread: Thread, format: TimeFormat, address: number): Timeout {
  if (address === 0) return { milliseconds: undefined };
  const milliseconds = format === TIMEVAL ? readLooseTimeval(thread, address) : format.read(thread, address);
  const size = format.size(thread.abi);
  const update = (remaining: number): void => {
    // A timeout in read-only memory is no error.
    if (thread.memory.accessible(address, size, WRITE) === size) format.write(thread, address, remaining);
  };
  return { milliseconds, update };
}

/** Only select takes a second or more in the microseconds. */
function readLooseTimeval(thread: Thread, address: number): number {
  const { seconds, fraction } = TIME_WITH_FRACTION.read(thread, address);
  const milliseconds = seconds * 1000 + fraction / 1000;
  return milliseconds < 0 || fraction % 1e6 < 0 ? fail(EINVAL) : milliseconds;
}

/** Waits until `scan` counts something. It is told if this is its last chance, when even nothing is an answer. */
export function waitForEvents(
  thread: Thread,
  files: readonly OpenFile[],
  { milliseconds, update }: Timeout,
  whenInterrupted: number,
  scan: (last: boolean) => number,
): number {
  const { clock } = thread.kernel;
  const deadline = milliseconds === undefined ? undefined : clock.monotonic() + milliseconds;
  const ready = scan(milliseconds === 0);
  if (milliseconds === 0) return ready;
  const finish = (result: number): number => {
    if (deadline !== undefined && result !== BLOCKED) update?.(deadline - clock.monotonic());
    return result;
  };
  if (ready > 0) return finish(ready);
  return thread.block({
    reason: () => (files.length > 0 ? `an event on ${files.map(({ entry }) => entry.path).join(" or ")}` : "a signal"),
    queues: [...new Set(files.flatMap((file) => file.queues))],
    deadline,
    retry: () => finish(scan(false) || BLOCKED),
    timedOut: () => finish(scan(true)),
    interrupted: () => finish(-whenInterrupted),
  });
}

function poll(thread: Thread, address: number, count: number, timeout: Timeout, whenInterrupted: number): number {
  const { abi } = thread;
  const { pollEvents } = abi.files;
  if (count > descriptorLimit(thread)) return -EINVAL;
  const requests = Array.from({ length: count }, (_, index) => {
    const at = address + index * POLLFD.size(abi);
    const { fd, events } = POLLFD.read(thread, at);
    const file = thread.files.descriptors.find(fd)?.file;
    const wanted = pollEvents.fromGuest(events);
    return { at, fd, wanted, file: file && !(file.flags & O_PATH) ? file : undefined };
  });
  const files = requests.flatMap(({ file }) => file ?? []);
  return waitForEvents(thread, files, timeout, whenInterrupted, () => {
    let ready = 0;
    for (const { at, fd, wanted, file } of requests) {
      const events = file ? file.poll(wanted) & (wanted | POLLERR | POLLHUP) : fd < 0 ? 0 : POLLNVAL;
      thread.memory.write16(at + POLLFD.offsetOf(abi, "revents"), pollEvents.toGuest(events));
      if (events) ready++;
    }
    return ready;
  });
}

function select(thread: Thread, limit: number, addresses: number[], timeout: Timeout): number {
  const { wordSize, littleEndian } = thread.abi;
  if (limit < 0) fail(EINVAL);
  // Linux looks no further than its descriptor table reaches, which is at least this far.
  const count = Math.min(limit, Math.max(thread.files.descriptors.size, 256));
  const size = roundUp(count, 8 * wordSize) / 8;
  // A set is an array of longs.
  const byteOf = (fd: number): number => (fd >> 3) ^ (littleEndian ? 0 : wordSize - 1);
  const sets = SELECT_SETS.flatMap((set, index) => {
    const address = addresses[index];
    if (address === 0) return [];
    const bytes = thread.memory.range(address, size, READ);
    const members = Array.from({ length: count }, (_, fd) => fd).filter((fd) => bytes[byteOf(fd)] & (1 << (fd & 7)));
    return [{ ...set, address, members: members.map((fd) => ({ fd, file: fileOf(thread, fd) })) }];
  });
  const files = sets.flatMap(({ members }) => members.map(({ file }) => file));
  return waitForEvents(thread, files, timeout, ERESTARTNOHAND, (last) => {
    const ready = sets.map(({ members, wanted, counts }) => members.filter(({ file }) => file.poll(wanted) & counts));
    const total = ready.flat().length;
    if (total === 0 && !last) return 0;
    for (const [index, { address }] of sets.entries()) {
      const bytes = thread.memory.range(address, size, WRITE).fill(0);
      for (const { fd } of ready[index]) bytes[byteOf(fd)] |= 1 << (fd & 7);
    }
    return total;
  });
}

function newSelect(thread: Thread, limit: number, input: number, output: number, urgent: number, time: number): number {
  return select(thread, limit, [input, output, urgent], timeoutAt(thread, TIMEVAL, time));
}

function ppoll(format: TimeFormat): Handler {
  return (thread, address, count, time, mask, maskSize) => {
    const timeout = timeoutAt(thread, format, time);
    thread.maskDuringCall(mask, maskSize);
    return poll(thread, address, count, timeout, ERESTARTNOHAND);
  };
}

function pselect(format: TimeFormat): Handler {
  return (thread, limit, input, output, urgent, time, maskArguments) => {
    const timeout = timeoutAt(thread, format, time);
    const [mask, maskSize] = maskArguments === 0 ? [0, 0] : readLongs(thread, maskArguments, 2);
    thread.maskDuringCall(mask, maskSize);
    return select(thread, limit, [input, output, urgent], timeout);
  };
}

/** The first select, whose arguments are in memory. */
export const selectInMemory: Syscall = syscall("ptr", (thread, address) => {
  const [limit, input, output, urgent, time] = readLongs(thread, address, 5);
  return newSelect(thread, limit | 0, input, output, urgent, time);
});

export const pollCalls: Syscalls = {
  poll: syscall("ptr uint int", (thread, address, count, milliseconds) =>
    poll(thread, address, count, timeoutInMilliseconds(milliseconds), ERESTART_RESTARTBLOCK),
  ),
  ppoll: syscall("ptr uint ptr ptr ulong", ppoll(TIMESPEC)),
  ppoll_time64: syscall("ptr uint ptr ptr ulong", ppoll(TIMESPEC64)),

  select: syscall("int ptr ptr ptr ptr", newSelect),
  _newselect: syscall("int ptr ptr ptr ptr", newSelect),
  pselect6: syscall("int ptr ptr ptr ptr ptr", pselect(TIMESPEC)),
  pselect6_time64: syscall("int ptr ptr ptr ptr ptr", pselect(TIMESPEC64)),
};
