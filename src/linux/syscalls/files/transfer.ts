/** Moving bytes between guest memory and files, and waiting until that is possible. */

import { Fault, type GuestMemory, READ, WRITE } from "../../../cpu/index.js";
import { EAGAIN, EBADF, EFAULT, EINVAL, EPIPE, ERESTARTSYS, Errno, fail } from "../../abi/errno.js";
import { SIGPIPE } from "../../abi/signals.js";
import { BLOCKED } from "../../base/wait.js";
import type { OpenFile } from "../../fs/open/open-file.js";
import type { Thread } from "../../tasks/thread.js";
import { fileOf } from "./arguments.js";

const MAX_VECTORS = 1024;
const MAX_TRANSFER = 0x7ffff000;
/** Several vectors go through a buffer, of at most this size. */
const MAX_GATHERED = 0x1000000;

export interface Vector {
  readonly address: number;
  readonly length: number;
}

export interface TransferOptions {
  readonly nonBlocking?: boolean;
  /** No SIGPIPE. */
  readonly quiet?: boolean;
}

export function readableFile(thread: Thread, fd: number): OpenFile {
  const file = fileOf(thread, fd);
  return file.readable ? file : fail(EBADF);
}

export function writableFile(thread: Thread, fd: number): OpenFile {
  const file = fileOf(thread, fd);
  return file.writable ? file : fail(EBADF);
}

export function vector(address: number, length: number): Vector[] {
  return length > 0x7fffffff ? fail(EINVAL) : [{ address, length }];
}

export function readVectors(memory: GuestMemory, address: number, count: number): Vector[] {
  if (count > MAX_VECTORS) fail(EINVAL);
  const at = (index: number): Vector[] =>
    vector(memory.read32(address + 8 * index), memory.read32(address + 8 * index + 4));
  return Array.from({ length: count }, (_, index) => at(index)[0]).filter(({ length }) => length > 0);
}

/** Fills `vectors` by one call of `read`, as soon as that does not block. */
export function receive(
  thread: Thread,
  file: OpenFile,
  vectors: Vector[],
  read: (into: Uint8Array) => number,
  { nonBlocking = file.nonBlocking }: TransferOptions = {},
): number {
  if (totalOf(vectors) === 0) return 0;
  const attempt = (): number => scatter(thread.memory, vectors, read);
  const count = attempt();
  if (count !== BLOCKED) return count;
  const { readTimeout } = file;
  if (readTimeout === 0) return 0;
  if (nonBlocking) return -EAGAIN;
  return thread.block({
    reason: () => `input from ${file.entry.path}`,
    queues: file.queues,
    retry: attempt,
    deadline: readTimeout && thread.kernel.clock.monotonic() + readTimeout,
  });
}

/** Gives all of `vectors` to `write`, which is also told how much it has had, waiting for room as often as need be. */
export function send(
  thread: Thread,
  file: OpenFile,
  vectors: Vector[],
  write: (data: Uint8Array, done: number) => number,
  { nonBlocking = file.nonBlocking, quiet = false }: TransferOptions = {},
): number {
  const total = totalOf(vectors);
  let done = 0;
  const attempt = (): number => {
    try {
      while (done < total) {
        const count = write(gather(thread.memory, skip(vectors, done)), done);
        if (count === BLOCKED) return nonBlocking ? done || -EAGAIN : BLOCKED;
        if (count === 0) break;
        done += count;
      }
    } catch (error) {
      if (!quiet) signalBrokenPipe(thread, error);
      if (done === 0 || !(error instanceof Errno || error instanceof Fault)) throw error;
    }
    return done;
  };
  const count = attempt();
  if (count !== BLOCKED) return count;
  return thread.block({
    reason: () => `room in ${file.entry.path}`,
    queues: file.queues,
    retry: attempt,
    interrupted: () => done || -ERESTARTSYS,
  });
}

export function signalBrokenPipe(thread: Thread, error: unknown): void {
  if (error instanceof Errno && error.code === EPIPE) thread.raise(SIGPIPE);
}

export function totalOf(vectors: Vector[]): number {
  return Math.min(
    MAX_TRANSFER,
    vectors.reduce((total, { length }) => total + length, 0),
  );
}

function scatter(memory: GuestMemory, vectors: Vector[], read: (into: Uint8Array) => number): number {
  const views = viewsOf(memory, vectors, WRITE);
  if (views.length === 1) return read(views[0]);
  const buffer = bufferFor(views);
  const count = read(buffer);
  let rest = buffer.subarray(0, Math.max(0, count));
  for (const view of views) {
    view.set(rest.subarray(0, view.length));
    rest = rest.subarray(view.length);
  }
  return count;
}

function gather(memory: GuestMemory, vectors: Vector[]): Uint8Array {
  const views = viewsOf(memory, vectors, READ);
  if (views.length === 1) return views[0];
  const buffer = bufferFor(views);
  let rest = buffer;
  for (const view of views) {
    rest.set(view.subarray(0, rest.length));
    rest = rest.subarray(view.length);
  }
  return buffer;
}

/** As much as can be reached before the first fault, which must be something. */
function viewsOf(memory: GuestMemory, vectors: Vector[], right: number): Uint8Array[] {
  const views: Uint8Array[] = [];
  let total = 0;
  for (const { address, length } of vectors) {
    const reachable = memory.accessible(address, length, right);
    if (reachable > 0) views.push(memory.bytes.subarray(address, address + reachable));
    total += reachable;
    if (reachable < length || total >= MAX_GATHERED) break;
  }
  return views.length > 0 ? views : fail(EFAULT);
}

function bufferFor(views: Uint8Array[]): Uint8Array {
  const total = views.reduce((sum, { length }) => sum + length, 0);
  return new Uint8Array(Math.min(total, MAX_GATHERED));
}

function skip(vectors: Vector[], count: number): Vector[] {
  if (count === 0) return vectors;
  let left = count;
  return vectors.flatMap(({ address, length }) => {
    const skipped = Math.min(left, length);
    left -= skipped;
    return skipped < length ? [{ address: address + skipped, length: length - skipped }] : [];
  });
}
