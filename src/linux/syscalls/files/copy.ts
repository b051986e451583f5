/** Copying from one descriptor to another. */

import { EAGAIN, EBADF, EINVAL, EISDIR, EOVERFLOW, ESPIPE, fail } from "../../abi/errno.js";
import { O_APPEND } from "../../abi/files/constants.js";
import { readInteger, writeInteger } from "../../abi/user-memory.js";
import { BLOCKED } from "../../base/wait.js";
import { PipeEnd } from "../../fs/memory/pipe.js";
import { RegularFile } from "../../fs/open/regular-file.js";
import type { OpenFile } from "../../fs/tree/open-file.js";
import { type Handler, type Syscalls, syscall } from "../../tasks/syscall.js";
import type { Thread } from "../../tasks/thread.js";
import { allowOnly, fileOf, longLimit } from "./arguments.js";
import { readableFile, signalBrokenPipe, writableFile } from "./transfer.js";

/** All of these calls may copy less than was asked for. */
const MAX_FILE_COPY = 0x1000000;
const MAX_STREAM_COPY = 0x10000;
const SPLICE_F_NONBLOCK = 2;
const SPLICE_FLAGS = 0xf;

/** A position that the guest keeps in its own memory, to be used instead of a file's. */
class Cursor {
  private constructor(
    private readonly thread: Thread,
    private readonly address: number,
    private readonly size: number,
    readonly position: number,
  ) {}

  static at(thread: Thread, address: number, size: number = 8): Cursor | undefined {
    return address ? new Cursor(thread, address, size, readInteger(thread.memory, address, size, true)) : undefined;
  }

  advance(count: number): number {
    writeInteger(this.thread.memory, this.address, this.size, this.position + count);
    return count;
  }
}

/** One side of a copy. */
class Side {
  constructor(
    private readonly thread: Thread,
    readonly file: OpenFile,
    private readonly cursor?: Cursor,
  ) {
    if (cursor && (!file.hasPositions || cursor.position < 0)) fail(EINVAL);
  }

  /** Reads without consuming, since the other side may take less. */
  peek(limit: number): Uint8Array | undefined {
    const { file } = this;
    if (file instanceof PipeEnd) {
      const bytes = new Uint8Array(Math.min(limit, file.available()));
      return file.pipe.bytes.peek(bytes) > 0 || file.pipe.writers === 0 ? bytes : undefined;
    }
    if (!(file instanceof RegularFile)) fail(EINVAL);
    const position = this.cursor?.position ?? file.position;
    // Files in /proc have no size.
    const bytes = new Uint8Array(Math.min(limit, Math.max(MAX_STREAM_COPY, file.stat().size - position)));
    return bytes.subarray(0, file.readAt(position, bytes, this.thread));
  }

  consume(bytes: Uint8Array): void {
    if (this.cursor) this.cursor.advance(bytes.length);
    else if (this.file instanceof RegularFile) this.file.position += bytes.length;
    else this.file.read(bytes, this.thread);
  }

  write(bytes: Uint8Array): number {
    const { file, cursor, thread } = this;
    return cursor ? cursor.advance(file.writeAt(cursor.position, bytes, thread)) : file.write(bytes, thread);
  }
}

function copy(thread: Thread, from: Side, to: Side, length: number, nonBlocking: boolean): number {
  if (to.file.flags & O_APPEND && !(to.file instanceof PipeEnd)) return -EINVAL;
  const limit = Math.min(length, to.file.queue ? MAX_STREAM_COPY : MAX_FILE_COPY);
  const attempt = (): number => {
    const bytes = from.peek(limit);
    if (!bytes) return BLOCKED;
    try {
      const count = bytes.length && to.write(bytes);
      if (count > 0) from.consume(bytes.subarray(0, count));
      return count;
    } catch (error) {
      signalBrokenPipe(thread, to.file, error);
      throw error;
    }
  };
  const count = length && attempt();
  if (count !== BLOCKED) return count;
  if (nonBlocking || to.file.nonBlocking || from.file.nonBlocking) return -EAGAIN;
  return thread.block({
    reason: () => `a copy from ${from.file.entry.path} to ${to.file.entry.path}`,
    queues: [...from.file.queues, ...to.file.queues],
    retry: attempt,
  });
}

/** Without a `positionSize`, the position is a long. */
function sendfile(positionSize?: 8): Handler {
  return (thread, toFd, fromFd, address, length) => {
    const cursor = Cursor.at(thread, address, positionSize ?? thread.abi.wordSize);
    const file = readableFile(thread, fromFd);
    if (cursor && !file.hasPositions) return -ESPIPE;
    const from = new Side(thread, file, cursor);
    if (length >= longLimit(thread)) return -EINVAL;
    const to = new Side(thread, writableFile(thread, toFd));
    return file instanceof RegularFile ? copy(thread, from, to, length, false) : -EINVAL;
  };
}

const copyFileRange: Handler = (thread, fromFd, fromAt, toFd, toAt, length, flags) => {
  const [from, to] = [fileOf(thread, fromFd), fileOf(thread, toFd)];
  const [fromCursor, toCursor] = [Cursor.at(thread, fromAt), Cursor.at(thread, toAt)];
  allowOnly(flags, 0);
  if (from.entry.inode.isDirectory || to.entry.inode.isDirectory) return -EISDIR;
  if (!(from instanceof RegularFile && to instanceof RegularFile)) return -EINVAL;
  if (!from.readable || !to.writable || to.flags & O_APPEND) return -EBADF;
  const [source, target] = [(fromCursor ?? from).position, (toCursor ?? to).position];
  const wraps = (position: number): boolean => (position < 0 ? position + length >= 0 : position + length > 2 ** 64);
  if (wraps(source) || wraps(target)) return -EOVERFLOW;
  const count = Math.min(length, from.stat().size - source);
  if (from.contents.identity === to.contents.identity && Math.abs(source - target) < count) return -EINVAL;
  return copy(thread, new Side(thread, from, fromCursor), new Side(thread, to, toCursor), length, false);
};

const splice: Handler = (thread, fromFd, fromAt, toFd, toAt, length, flags) => {
  if (length === 0) return 0;
  allowOnly(flags, SPLICE_FLAGS);
  const [from, to] = [fileOf(thread, fromFd), fileOf(thread, toFd)];
  if ((fromAt && from instanceof PipeEnd) || (toAt && to instanceof PipeEnd)) return -ESPIPE;
  const [fromCursor, toCursor] = [Cursor.at(thread, fromAt), Cursor.at(thread, toAt)];
  if (!from.readable || !to.writable) return -EBADF;
  if (!(from instanceof PipeEnd || to instanceof PipeEnd) || from.entry.inode === to.entry.inode) return -EINVAL;
  const nonBlocking = (flags & SPLICE_F_NONBLOCK) !== 0;
  return copy(thread, new Side(thread, from, fromCursor), new Side(thread, to, toCursor), length, nonBlocking);
};

const SENDFILE_NOTE = "reads only regular files";

export const copyCalls: Syscalls = {
  sendfile: syscall("int int ptr ulong", sendfile(), SENDFILE_NOTE),
  sendfile64: syscall("int int ptr ulong", sendfile(8), SENDFILE_NOTE),
  copy_file_range: syscall("int ptr int ptr ulong hex", copyFileRange, "also copies between file systems"),
  splice: syscall("int ptr int ptr ulong hex", splice, "reads only regular files and the guest's own pipes"),
};
