/** poll and select. */

import { EINVAL, ERESTART_RESTARTBLOCK, ERESTARTNOHAND, fail } from "../../abi/errno.js";
import { TIMESPEC, TIMESPEC64, TIMEVAL, type TimeFormat } from "../../abi/time.js";
import { readWords, writeWords } from "../../abi/user-memory.js";
import { BLOCKED } from "../../base/wait.js";
import { O_PATH, POLLERR, POLLHUP, POLLIN, POLLNVAL, POLLOUT, POLLPRI } from "../../fs/constants.js";
import { descriptorLimit } from "../../fs/files.js";
import type { OpenFile } from "../../fs/open/open-file.js";
import { type Handler, type Syscalls, syscall } from "../../tasks/syscall.js";
import type { Thread } from "../../tasks/thread.js";
import { fileOf } from "./arguments.js";
import { fileAbi } from "./file-abi.js";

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
  const milliseconds = format.read(thread, address);
  return { milliseconds, update: (remaining) => milliseconds > 0 && format.write(thread, address, remaining) };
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
  if (ready > 0 || milliseconds === 0) return ready;
  const finish = (result: number): number => {
    if (deadline !== undefined && result !== BLOCKED) update?.(deadline - clock.monotonic());
    return result;
  };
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
  const { memory } = thread;
  const { pollEvents } = fileAbi(thread);
  if (count > descriptorLimit(thread)) return -EINVAL;
  const requests = Array.from({ length: count }, (_, index) => {
    const at = address + 8 * index;
    const fd = memory.read32(at) | 0;
    const file = thread.files.descriptors.find(fd)?.file;
    const wanted = pollEvents.fromGuest(memory.read16(at + 4));
    return { at, fd, wanted, file: file && !(file.flags & O_PATH) ? file : undefined };
  });
  const files = requests.flatMap(({ file }) => file ?? []);
  return waitForEvents(thread, files, timeout, whenInterrupted, () => {
    let ready = 0;
    for (const { at, fd, wanted, file } of requests) {
      const events = file ? file.poll(wanted) & (wanted | POLLERR | POLLHUP) : fd < 0 ? 0 : POLLNVAL;
      thread.memory.write16(at + 6, pollEvents.toGuest(events));
      if (events) ready++;
    }
    return ready;
  });
}

function select(thread: Thread, limit: number, addresses: number[], timeout: Timeout): number {
  const { memory } = thread;
  if (limit < 0) fail(EINVAL);
  // Linux looks no further than its descriptor table reaches, which is at least this far.
  const count = Math.min(limit, Math.max(thread.files.descriptors.size, 256));
  const wordCount = Math.ceil(count / 32);
  const sets = SELECT_SETS.flatMap((set, index) => {
    const address = addresses[index];
    if (address === 0) return [];
    const words = readWords(memory, address, wordCount);
    const members = Array.from({ length: count }, (_, fd) => fd).filter((fd) => words[fd >> 5] & (1 << fd));
    return [{ ...set, address, members: members.map((fd) => ({ fd, file: fileOf(thread, fd) })) }];
  });
  const files = sets.flatMap(({ members }) => members.map(({ file }) => file));
  return waitForEvents(thread, files, timeout, ERESTARTNOHAND, (last) => {
    const ready = sets.map(({ members, wanted, counts }) => members.filter(({ file }) => file.poll(wanted) & counts));
    const total = ready.flat().length;
    if (total === 0 && !last) return 0;
    for (const [index, { address }] of sets.entries()) {
      const words = new Array<number>(wordCount).fill(0);
      for (const { fd } of ready[index]) words[fd >> 5] |= 1 << fd;
      writeWords(thread.memory, address, words);
    }
    return total;
  });
}

function newSelect(thread: Thread, limit: number, input: number, output: number, urgent: number, time: number): number {
  return select(thread, limit | 0, [input, output, urgent], timeoutAt(thread, TIMEVAL, time));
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
    const [mask, maskSize] = maskArguments === 0 ? [0, 0] : readWords(thread.memory, maskArguments, 2);
    thread.maskDuringCall(mask, maskSize);
    return select(thread, limit, [input, output, urgent], timeout);
  };
}

export const pollCalls: Syscalls = {
  poll: syscall("ptr uint int", (thread, address, count, milliseconds) =>
    poll(thread, address, count, timeoutInMilliseconds(milliseconds), ERESTART_RESTARTBLOCK),
  ),
  ppoll: syscall("ptr uint ptr ptr uint", ppoll(TIMESPEC)),
  ppoll_time64: syscall("ptr uint ptr ptr uint", ppoll(TIMESPEC64)),

  select: syscall("ptr", (thread, address) => {
    const [limit, input, output, urgent, time] = readWords(thread.memory, address, 5);
    return newSelect(thread, limit, input, output, urgent, time);
  }),
  _newselect: syscall("int ptr ptr ptr ptr", newSelect),
  pselect6: syscall("int ptr ptr ptr ptr ptr", pselect(TIMESPEC)),
  pselect6_time64: syscall("int ptr ptr ptr ptr ptr", pselect(TIMESPEC64)),
};
