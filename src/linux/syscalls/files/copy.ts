/** Copying from one descriptor to another. */

import { EAGAIN, EBADF, EINVAL, EISDIR, ESPIPE, fail } from "../../abi/errno.js";
import { BLOCKED } from "../../base/wait.js";
import { O_APPEND } from "../../fs/constants.js";
import type { OpenFile } from "../../fs/open/open-file.js";
import { PipeEnd } from "../../fs/open/pipe.js";
import { RegularFile } from "../../fs/open/regular-file.js";
import { type Handler, type Syscalls, syscall } from "../../tasks/syscall.js";
import type { Thread } from "../../tasks/thread.js";
import { allowOnly } from "./arguments.js";
import { readableFile, signalBrokenPipe, writableFile } from "./transfer.js";

/** All of these calls may copy less than was asked for. */
const MAX_FILE_COPY = 0x1000000;
const MAX_STREAM_COPY = 0x10000;
const SPLICE_F_NONBLOCK = 2;

/** One side of a copy: a file, and perhaps a position in guest memory to use instead of the file's own. */
class Side {
  private readonly position: number | undefined;

  constructor(
    private readonly thread: Thread,
    readonly file: OpenFile,
    private readonly pointer: number,
    private readonly width: 4 | 8 = 8,
  ) {
    if (pointer === 0) return;
    const { memory } = thread;
    this.position = width === 4 ? memory.read32(pointer) | 0 : Number(BigInt.asIntN(64, memory.read64(pointer)));
    if (!(file instanceof RegularFile)) fail(ESPIPE);
    if (this.position < 0) fail(EINVAL);
  }

  /** Reads without consuming, since the other side may take less. */
  peek(limit: number): Uint8Array | undefined {
    const { file } = this;
    if (file instanceof PipeEnd) {
      const bytes = new Uint8Array(Math.min(limit, file.available()));
      return file.pipe.bytes.peek(bytes) > 0 || file.pipe.writers === 0 ? bytes : undefined;
    }
    if (!(file instanceof RegularFile)) fail(EINVAL);
    const position = this.position ?? file.position;
    // Files in /proc have no size.
    const bytes = new Uint8Array(Math.min(limit, Math.max(MAX_STREAM_COPY, file.stat().size - position)));
    return bytes.subarray(0, file.readAt(position, bytes, this.thread));
  }

  consume(bytes: Uint8Array): void {
    if (this.position !== undefined) this.advance(bytes.length);
    else if (this.file instanceof RegularFile) this.file.position += bytes.length;
    else this.file.read(bytes, this.thread);
  }

  write(bytes: Uint8Array): number {
    if (this.position === undefined) return this.file.write(bytes, this.thread);
    return this.advance(this.file.writeAt(this.position, bytes, this.thread));
  }

  private advance(count: number): number {
    const position = (this.position ?? 0) + count;
    if (this.width === 4) this.thread.memory.write32(this.pointer, position);
    else this.thread.memory.write64(this.pointer, BigInt(position));
    return count;
  }
}

function copy(thread: Thread, from: Side, to: Side, length: number, nonBlocking: boolean): number {
  if (to.file.flags & O_APPEND) return -EINVAL;
  const limit = Math.min(length, to.file.queue ? MAX_STREAM_COPY : MAX_FILE_COPY);
  const attempt = (): number => {
    const bytes = from.peek(limit);
    if (!bytes) return BLOCKED;
    try {
      const count = bytes.length && to.write(bytes);
      if (count > 0) from.consume(bytes.subarray(0, count));
      return count;
    } catch (error) {
      signalBrokenPipe(thread, error);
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

function sendfile(width: 4 | 8): Handler {
  return (thread, toFd, fromFd, position, length) => {
    const from = new Side(thread, readableFile(thread, fromFd), position, width);
    const to = new Side(thread, writableFile(thread, toFd), 0);
    return from.file instanceof RegularFile ? copy(thread, from, to, length, false) : -EINVAL;
  };
}

export const copyCalls: Syscalls = {
  sendfile: syscall("int int ptr uint", sendfile(4)),
  sendfile64: syscall("int int ptr uint", sendfile(8)),

  copy_file_range: syscall("int ptr int ptr uint hex", (thread, fromFd, fromAt, toFd, toAt, length, flags) => {
    const [from, to] = [readableFile(thread, fromFd), writableFile(thread, toFd)];
    allowOnly(flags, 0);
    if (from.entry.inode.isDirectory) return -EISDIR;
    if (!(from instanceof RegularFile && to instanceof RegularFile)) return -EINVAL;
    if (to.flags & O_APPEND) return -EBADF;
    return copy(thread, new Side(thread, from, fromAt), new Side(thread, to, toAt), length, false);
  }),

  splice: syscall(
    "int ptr int ptr uint hex",
    (thread, fromFd, fromAt, toFd, toAt, length, flags) => {
      const [from, to] = [readableFile(thread, fromFd), writableFile(thread, toFd)];
      if (!(from instanceof PipeEnd || to instanceof PipeEnd) || from.entry.inode === to.entry.inode) return -EINVAL;
      const nonBlocking = (flags & SPLICE_F_NONBLOCK) !== 0;
      return copy(thread, new Side(thread, from, fromAt), new Side(thread, to, toAt), length, nonBlocking);
    },
    "reads only regular files and the guest's own pipes",
  ),
};
