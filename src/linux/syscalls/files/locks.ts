import { EAGAIN, EBADF, EINVAL, fail } from "../../abi/errno.js";
import { BLOCKED } from "../../base/wait.js";
import { SEEK_CUR, SEEK_END, SEEK_SET } from "../../fs/constants.js";
import type { Lock } from "../../fs/locks.js";
import type { OpenFile } from "../../fs/open/open-file.js";
import { RegularFile } from "../../fs/open/regular-file.js";
import { type Syscalls, syscall } from "../../tasks/syscall.js";
import type { Thread } from "../../tasks/thread.js";
import { fileOf } from "./arguments.js";
import { fileAbi, type LockField } from "./file-abi.js";

const F_SETLK = 6;
const F_SETLKW = 7;
const F_OFD_COMMANDS = [36, 37, 38];
const F_RDLCK = 0;
const F_WRLCK = 1;
const F_UNLCK = 2;
const LOCK_SH = 1;
const LOCK_EX = 2;
const LOCK_NB = 4;
const LOCK_UN = 8;
const ACTIONS = ["test", "try", "wait"] as const;

/** The locking commands of fcntl, which come in threes. `large` allows those of fcntl64. */
export function recordLockCommand(thread: Thread, file: OpenFile, command: number, at: number, large: boolean): number {
  const { constants, flock, flock64 } = fileAbi(thread);
  const small = [constants.F_GETLK, F_SETLK, F_SETLKW];
  const groups = large
    ? [small, [constants.F_GETLK64, constants.F_SETLK64, constants.F_SETLKW64], F_OFD_COMMANDS]
    : [small];
  const group = groups.find((commands) => commands.includes(command)) ?? fail(EINVAL);
  const action = ACTIONS[group.indexOf(command)];
  const layout = group === small ? flock : flock64;
  const request = layout.read(thread.memory, at);
  const { type } = request;
  const ownedByFile = group === F_OFD_COMMANDS;
  if (type < F_RDLCK || type > F_UNLCK || (ownedByFile && request.pid !== 0)) return -EINVAL;
  const lock: Lock = {
    ...rangeOf(file, request),
    owner: ownedByFile ? file : thread.files.descriptors,
    pid: ownedByFile ? -1 : thread.process.pid,
    family: "record",
    exclusive: type === F_WRLCK,
  };
  const { locks } = thread.files.system;
  if (action === "test") {
    if (type === F_UNLCK) return -EINVAL;
    const held = locks.conflict(file, lock);
    layout.write(thread.memory, at, held ? describe(held) : { ...request, type: F_UNLCK });
    return 0;
  }
  if (type !== F_UNLCK) {
    return (lock.exclusive ? file.writable : file.readable) ? acquire(thread, file, lock, action === "wait") : -EBADF;
  }
  locks.release(file, lock);
  return 0;
}

function rangeOf(file: OpenFile, { whence, start, len }: Record<LockField, number>): Pick<Lock, "start" | "end"> {
  const bases = {
    [SEEK_SET]: 0,
    [SEEK_CUR]: file instanceof RegularFile ? file.position : 0,
    [SEEK_END]: file.stat().size,
  };
  const from = ((bases as Record<number, number>)[whence] ?? fail(EINVAL)) + start;
  if (from + Math.min(0, len) < 0) fail(EINVAL);
  return len < 0 ? { start: from + len, end: from } : { start: from, end: from + (len || Number.POSITIVE_INFINITY) };
}

function describe({ exclusive, start, end, pid }: Lock): Record<LockField, number> {
  return {
    type: exclusive ? F_WRLCK : F_RDLCK,
    whence: SEEK_SET,
    start,
    len: Number.isFinite(end) ? end - start : 0,
    pid,
  };
}

function acquire(thread: Thread, file: OpenFile, lock: Lock, wait: boolean): number {
  const { locks } = thread.files.system;
  if (locks.acquire(file, lock)) return 0;
  if (!wait) return -EAGAIN;
  return thread.block({
    reason: () => `a lock on ${file.entry.path}`,
    queues: [locks.released],
    retry: () => (file.closed ? -EBADF : locks.acquire(file, lock) ? 0 : BLOCKED),
  });
}

export const lockCalls: Syscalls = {
  flock: syscall(
    "int hex",
    (thread, fd, operation) => {
      const kind = operation & ~LOCK_NB;
      if (kind !== LOCK_SH && kind !== LOCK_EX && kind !== LOCK_UN) return -EINVAL;
      const file = fileOf(thread, fd);
      const lock: Lock = { owner: file, family: "flock", exclusive: kind === LOCK_EX, start: 0, end: 1, pid: 0 };
      // As on Linux, changing the kind of a lock lets go of it first.
      thread.files.system.locks.release(file, lock);
      return kind === LOCK_UN ? 0 : acquire(thread, file, lock, !(operation & LOCK_NB));
    },
    "the host does not see the lock",
  ),
};
