import { EINVAL, EOPNOTSUPP, EOVERFLOW, fail } from "../../abi/errno.js";
import { type Handler, type Syscalls, syscall } from "../../tasks/syscall.js";
import type { Thread } from "../../tasks/thread.js";
import { fileOf } from "./arguments.js";
import { readableFile, readVectors, receive, send, type Vector, vector, writableFile } from "./transfer.js";

/** RWF_HIPRI, RWF_DSYNC and RWF_SYNC, which change nothing that a program can see. */
const HARMLESS_FLAGS = 7;

/** Without a `position`, the file's own is used and moved on. */
type Transfer = (thread: Thread, fd: number, vectors: () => Vector[], position?: number) => number;

const read: Transfer = (thread, fd, vectors, position) => {
  const file = readableFile(thread, fd);
  return receive(thread, file, vectors(), (into) =>
    position === undefined ? file.read(into, thread) : file.readAt(position, into, thread),
  );
};

const write: Transfer = (thread, fd, vectors, position) => {
  const file = writableFile(thread, fd);
  return send(thread, file, vectors(), (data, done) =>
    position === undefined ? file.write(data, thread) : file.writeAt(position + done, data, thread),
  );
};

function offset(position: number): number {
  return position < 0 ? fail(EINVAL) : position;
}

function joined(high: number, low: number): number {
  return (high | 0) * 2 ** 32 + low;
}

/** The five forms that reading and writing each come in. */
function forms(name: string, transfer: Transfer): Syscalls {
  const vectored = (thread: Thread, fd: number, address: number, count: number, position?: number): number =>
    transfer(thread, fd, () => readVectors(thread.memory, address, count), position);
  const withFlags: Handler = (thread, fd, address, count, low, high, flags) => {
    if (flags & ~HARMLESS_FLAGS) return -EOPNOTSUPP;
    const position = joined(high, low);
    return vectored(thread, fd, address, count, position === -1 ? undefined : offset(position));
  };
  return {
    [name]: syscall("int ptr uint", (thread, fd, address, length) =>
      transfer(thread, fd, () => vector(address, length)),
    ),
    [`p${name}64`]: syscall("int ptr uint i64", (thread, fd, address, length, position) =>
      transfer(thread, fd, () => vector(address, length), offset(position)),
    ),
    [`${name}v`]: syscall("int ptr uint", (thread, fd, address, count) => vectored(thread, fd, address, count)),
    [`p${name}v`]: syscall("int ptr uint uint uint", (thread, fd, address, count, low, high) =>
      vectored(thread, fd, address, count, offset(joined(high, low))),
    ),
    [`p${name}v2`]: syscall("int ptr uint uint uint hex", withFlags, "no RWF_NOWAIT or RWF_APPEND"),
  };
}

export const readWriteCalls: Syscalls = {
  ...forms("read", read),
  ...forms("write", write),

  lseek: syscall("int int uint", (thread, fd, distance, whence) => {
    const position = fileOf(thread, fd).seek(distance, whence);
    return position > 0x7fffffff ? -EOVERFLOW : position;
  }),

  _llseek: syscall("int uint uint ptr uint", (thread, fd, high, low, result, whence) => {
    thread.memory.write64(result, BigInt(fileOf(thread, fd).seek(joined(high, low), whence)));
    return 0;
  }),
};
