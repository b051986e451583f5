import { EBADF, EINVAL, EOPNOTSUPP, EOVERFLOW, ESPIPE, fail } from "../../abi/errno.js";
import { SEEK_HOLE } from "../../abi/files/constants.js";
import { writeInteger } from "../../abi/user-memory.js";
import { RegularFile } from "../../fs/open/regular-file.js";
import type { OpenFile } from "../../fs/tree/open-file.js";
import { type Handler, REGISTERS_SET, type Syscalls, syscall } from "../../tasks/syscall.js";
import type { Thread } from "../../tasks/thread.js";
import { fileOf } from "./arguments.js";
import { readVectors, receive, send, type Vector, vector } from "./transfer.js";

/** RWF_HIPRI, RWF_DSYNC and RWF_SYNC, which change nothing that a program can see. */
const HARMLESS_FLAGS = 7;
const RWF_APPEND = 0x10;

/** Without a `position`, the file's own is used and moved on. */
type Transfer = (thread: Thread, fd: number, vectors: () => Vector[], position?: number, flags?: number) => number;

const read: Transfer = (thread, fd, vectors, position, flags = 0) => {
  const file = fileAt(thread, fd, position);
  if (!file.readable) return -EBADF;
  return receive(thread, file, allowFlags(vectors(), flags), (into) =>
    position === undefined ? file.read(into, thread) : file.readAt(position, into, thread),
  );
};

const write: Transfer = (thread, fd, vectors, position, flags = 0) => {
  const file = fileAt(thread, fd, position);
  if (!file.writable) return -EBADF;
  return send(thread, file, allowFlags(vectors(), flags), (data, done) => {
    if (flags & RWF_APPEND && file instanceof RegularFile) return file.append(data, thread, position === undefined);
    if (position !== undefined) return file.writeAt(position + done, data, thread);
    if (done === 0) thread.files.system.denials.noteWrite(fd, data);
    return file.write(data, thread);
  });
};

function fileAt(thread: Thread, fd: number, position: number | undefined): OpenFile {
  if (position === undefined) return fileOf(thread, fd);
  if (position < 0) fail(EINVAL);
  const file = fileOf(thread, fd);
  return file.hasPositions ? file : fail(ESPIPE);
}

/** Flags are looked at only if there is something to transfer. */
function allowFlags(vectors: Vector[], flags: number): Vector[] {
  return flags & ~(HARMLESS_FLAGS | RWF_APPEND) && vectors.length > 0 ? fail(EOPNOTSUPP) : vectors;
}

/** A position that comes as two longs, of which the lower is enough on a 64-bit ABI. */
function joined({ abi }: Thread, high: number, low: number): number {
  return abi.wordSize === 8 ? low : high * 2 ** 32 + (low >>> 0);
}

/** The five forms that reading and writing each come in. */
function forms(name: string, transfer: Transfer): Syscalls {
  const withFlags: Handler = (thread, fd, address, count, low, high, flags) => {
    const position = joined(thread, high, low);
    return transfer(
      thread,
      fd,
      () => readVectors(thread, address, count),
      position === -1 ? undefined : position,
      flags,
    );
  };
  return {
    [name]: syscall("int ptr ulong", (thread, fd, address, length) =>
      transfer(thread, fd, () => vector(thread, address, length)),
    ),
    [`p${name}64`]: syscall("int ptr ulong i64", (thread, fd, address, length, position) =>
      transfer(thread, fd, () => vector(thread, address, length), position),
    ),
    [`${name}v`]: syscall("int ptr ulong", (thread, fd, address, count) =>
      transfer(thread, fd, () => readVectors(thread, address, count)),
    ),
    [`p${name}v`]: syscall("int ptr ulong long long", (thread, fd, address, count, low, high) =>
      transfer(thread, fd, () => readVectors(thread, address, count), joined(thread, high, low)),
    ),
    [`p${name}v2`]: syscall("int ptr ulong long long hex", withFlags, "no RWF_NOWAIT"),
  };
}

function seek(thread: Thread, fd: number, distance: number, whence: number): number {
  const file = fileOf(thread, fd);
  return whence > SEEK_HOLE ? fail(EINVAL) : file.seek(distance, whence);
}

/** Only a 32-bit kernel notices that a position does not fit a 32-bit result. */
function positionResult({ abi }: Thread, position: number): number {
  if (abi.kernelBits === 32 && position !== (position | 0)) return -EOVERFLOW;
  if (abi.wordSize === 4) return position >>> 0;
  // These positions of /proc/PID/mem would pass for other outcomes.
  return position < 0 && position >= REGISTERS_SET ? -EOVERFLOW : position;
}

const calls = { ...forms("read", read), ...forms("write", write) };
const SEEK_NOTE = "SEEK_HOLE and SEEK_DATA treat the whole file as data";

export const readWriteCalls: Syscalls = {
  ...calls,
  read: { ...calls.read, note: "a bad buffer is EFAULT even with nothing to read" },
  write: { ...calls.write, note: "a bad buffer is EFAULT even for /dev/null; a pipe fills by bytes, not pages" },

  lseek: syscall(
    "int long uint",
    (thread, fd, distance, whence) => positionResult(thread, seek(thread, fd, distance, whence)),
    SEEK_NOTE,
  ),

  _llseek: syscall(
    "int long long ptr uint",
    (thread, fd, high, low, result, whence) => {
      writeInteger(thread.memory, result, 8, seek(thread, fd, joined(thread, high, low), whence));
      return 0;
    },
    SEEK_NOTE,
  ),
};
