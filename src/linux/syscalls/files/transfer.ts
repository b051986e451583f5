/** Moving bytes between guest memory and files, and waiting until that is possible. */

import { Fault, type GuestMemory, READ, WRITE } from "../../../cpu/index.js";
import { EAGAIN, EBADF, EFAULT, EINTR, EINVAL, EPIPE, ERESTARTSYS, Errno, fail } from "../../abi/errno.js";
import { IOVEC } from "../../abi/files/structures.js";
import { SIGPIPE } from "../../abi/signals.js";
import { BLOCKED } from "../../base/wait.js";
import type { Direction, OpenFile } from "../../fs/tree/open-file.js";
import type { Thread } from "../../tasks/thread.js";
import { fileOf, longLimit } from "./arguments.js";

export const MAX_VECTORS = 1024;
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
  /** Reading goes on until the vectors are full. */
  readonly whole?: boolean;
}

export function readableFile(thread: Thread, fd: number): OpenFile {
  const file = fileOf(thread, fd);
  return file.readable ? file : fail(EBADF);
}

export function writableFile(thread: Thread, fd: number): OpenFile {
  const file = fileOf(thread, fd);
  return file.writable ? file : fail(EBADF);
}

export function vector(thread: Thread, address: number, length: number): Vector[] {
  return length >= longLimit(thread) ? fail(EINVAL) : [{ address, length }];
}

/** Leaves out those that are empty. */
export function readVectors(thread: Thread, address: number, count: number): Vector[] {
  if (count > MAX_VECTORS) fail(EINVAL);
  const vectors: Vector[] = [];
  for (let index = 0; index < count; index++) {
    const { base, len } = IOVEC.read(thread, address + index * IOVEC.size(thread.abi));
    if (len < 0) fail(EINVAL);
    if (len > 0) vectors.push({ address: base, length: len });
  }
  return vectors;
}

/** Fills `vectors` by a call of `read`, as soon as that does not block. */
export function receive(
  thread: Thread,
  file: OpenFile,
  vectors: Vector[],
  read: (into: Uint8Array) => number,
  { nonBlocking = file.nonBlocking, whole = false }: TransferOptions = {},
): number {
  const total = totalOf(vectors);
  if (total === 0 && !(file.answersEmpty && vectors.length > 0)) return 0;
  let done = 0;
  const attempt = (): number => {
    try {
      do {
        const count = scatter(thread.memory, skip(vectors, done), read);
        if (count === BLOCKED) return count;
        if (count === 0) break;
        // Reading a file writes its mapped pages back and marks them clean, even those that are being read into.
        if (thread.process.space.map.sharedSize > 0) markWritten(thread.memory, skip(vectors, done), count);
        done += count;
      } while (whole && done < total);
    } catch (error) {
      rethrowUnlessPartial(error, done);
    }
    return done;
  };
  const count = attempt();
  if (count !== BLOCKED) return count;
  if (file.readTimeout === 0) return 0;
  return nonBlocking ? done || -EAGAIN : waitToTransfer(thread, file, "input", attempt, () => done);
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
  if (total === 0 && !(file.answersEmpty && vectors.length > 0)) return 0;
  let done = 0;
  const attempt = (): number => {
    try {
      do {
        const data = gather(thread.memory, skip(vectors, done));
        const count = write(data, done);
        if (count === BLOCKED) return count;
        done += count;
        // A file with positions takes less only when it has reached a limit.
        if (count === 0 || (count < data.length && file.hasPositions)) break;
      } while (done < total);
    } catch (error) {
      if (!quiet) signalBrokenPipe(thread, file, error);
      rethrowUnlessPartial(error, done);
    }
    return done;
  };
  const count = attempt();
  if (count !== BLOCKED) return count;
  return nonBlocking ? done || -EAGAIN : waitToTransfer(thread, file, "output", attempt, () => done);
}

/** `done` tells how many bytes have gone so far, which is the result if the wait is cut short. */
export function waitToTransfer(
  thread: Thread,
  file: OpenFile,
  direction: Direction,
  retry: () => number,
  done: () => number,
): number {
  const transferTimeout = file.transferTimeout(direction);
  const timeout = transferTimeout ?? (direction === "input" ? file.readTimeout : undefined);
  return thread.block({
    reason: () => `${direction === "input" ? "input from" : "room in"} ${file.entry.path}`,
    queues: file.queues,
    retry,
    deadline: timeout === undefined ? undefined : thread.kernel.clock.monotonic() + timeout,
    timedOut: () => done() || (transferTimeout === undefined ? 0 : -EAGAIN),
    interrupted: () => done() || (transferTimeout === undefined ? -ERESTARTSYS : -EINTR),
  });
}

function rethrowUnlessPartial(error: unknown, done: number): void {
  if (done === 0 || !(error instanceof Errno || error instanceof Fault)) throw error;
}

export function signalBrokenPipe(thread: Thread, file: OpenFile, error: unknown): void {
  if (error instanceof Errno && error.code === EPIPE && file.signalsBrokenPipe) thread.raise(SIGPIPE);
}

function totalOf(vectors: Vector[]): number {
  return Math.min(
    MAX_TRANSFER,
    vectors.reduce((total, { length }) => total + length, 0),
  );
}

function scatter(memory: GuestMemory, vectors: Vector[], read: (into: Uint8Array) => number): number {
  const views = viewsOf(memory, vectors, WRITE);
  if (views.length === 1) return read(views[0]);
  // One vector may be in several pieces, and is not cut short for that.
  const buffer = bufferFor(views, vectors.length === 1 ? MAX_TRANSFER : MAX_GATHERED);
  const count = read(buffer);
  let rest = buffer.subarray(0, Math.max(0, count));
  for (const view of views) {
    view.set(rest.subarray(0, view.length));
    rest = rest.subarray(view.length);
  }
  return count;
}

function markWritten(memory: GuestMemory, vectors: Vector[], count: number): void {
  let left = count;
  for (const { address, length } of vectors) {
    if (left <= 0) break;
    memory.accessible(address, Math.min(length, left), WRITE);
    left -= length;
  }
}

function gather(memory: GuestMemory, vectors: Vector[]): Uint8Array {
  const views = viewsOf(memory, vectors, READ);
  if (views.length === 1) return views[0];
  const buffer = bufferFor(views, MAX_GATHERED);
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
    for (const piece of memory.pieces(address, reachable, right)) views.push(piece);
    total += reachable;
    if (reachable < length || total >= MAX_GATHERED) break;
  }
  return views.length > 0 || totalOf(vectors) === 0 ? views : fail(EFAULT);
}

function bufferFor(views: Uint8Array[], most: number): Uint8Array {
  const total = views.reduce((sum, { length }) => sum + length, 0);
  return new Uint8Array(Math.min(total, most));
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
