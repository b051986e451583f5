import { EAGAIN, EBADF, EINVAL, EOVERFLOW, fail } from "../../abi/errno.js";
import { SEEK_CUR, SEEK_END, SEEK_SET } from "../../abi/files/constants.js";
import type { FLOCK_FIELDS } from "../../abi/files/file-abi.js";
import type { Values } from "../../abi/struct.js";
import { BLOCKED, type Wait } from "../../base/wait.js";
import type { Lock } from "../../fs/locks.js";
import { RegularFile } from "../../fs/open/regular-file.js";
import type { OpenFile } from "../../fs/tree/open-file.js";
import { type Syscalls, syscall } from "../../tasks/syscall.js";
import type { Thread } from "../../tasks/thread.js";
import { fileOf, longLimit } from "./arguments.js";

const F_SETLK = 6;
const F_SETLKW = 7;
const F_OFD_COMMANDS = [36, 37, 38];
const F_RDLCK = 0;
const F_WRLCK = 1;
export const F_UNLCK = 2;
const LOCK_SH = 1;
const LOCK_EX = 2;
const LOCK_NB = 4;
const LOCK_UN = 8;
/** Linux has dropped this kind, and pretends to take it. */
const LOCK_MAND = 32;
const END_OF_OFFSETS = 2 ** 63;
const ACTIONS = ["test", "try", "wait"] as const;

type Flock = Values<typeof FLOCK_FIELDS>;

/** The locking commands of fcntl, which come in threes. `large` allows those of fcntl64. */
export function recordLockCommand(thread: Thread, file: OpenFile, command: number, at: number, large: boolean): number {
  const { constants, flock, flock64 } = thread.abi.files;
  const small = [constants.F_GETLK, F_SETLK, F_SETLKW];
  const lock64 = large ? [[constants.F_GETLK64, constants.F_SETLK64, constants.F_SETLKW64]] : [];
  const groups = [small, ...lock64, ...(large || thread.abi.wordSize === 8 ? [F_OFD_COMMANDS] : [])];
  const group = groups.find((commands) => commands.includes(command)) ?? fail(EINVAL);
  const action = ACTIONS[group.indexOf(command)];
  const layout = group === small ? flock : flock64;
  const request = layout.read(thread, at);
  const { type } = request;
  const ownedByFile = group === F_OFD_COMMANDS;
  if (action === "test" && type !== F_RDLCK && type !== F_WRLCK) return -EINVAL;
  const lock: Lock = {
    ...rangeOf(file, request),
    owner: ownedByFile ? file : thread.files.descriptors,
    pid: ownedByFile ? -1 : thread.process.pid,
    family: "record",
    exclusive: type === F_WRLCK,
  };
  const { locks } = thread.files.system;
  if (type < F_RDLCK || type > F_UNLCK) return -EINVAL;
  if (action !== "test" && type !== F_UNLCK && !(lock.exclusive ? file.writable : file.readable)) return -EBADF;
  if (ownedByFile && request.pid !== 0) return -EINVAL;
  if (action === "test") {
    const held = locks.conflict(file, lock);
    const found = held ? describe(held) : { ...request, type: F_UNLCK };
    if (held && group === small && found.start + Math.max(0, found.len - 1) >= longLimit(thread)) return -EOVERFLOW;
    layout.write(thread, at, found);
    return 0;
  }
  if (type !== F_UNLCK) return acquire(thread, file, lock, action === "wait");
  locks.release(file, lock);
  return 0;
}

function rangeOf(file: OpenFile, { whence, start, len }: Flock): Pick<Lock, "start" | "end"> {
  const bases = {
    [SEEK_SET]: 0,
    [SEEK_CUR]: file instanceof RegularFile ? file.position : 0,
    [SEEK_END]: file.stat().size,
  };
  const from = ((bases as Record<number, number>)[whence] ?? fail(EINVAL)) + start;
  if (from + Math.min(0, len) < 0) fail(EINVAL);
  if (len - 1 > END_OF_OFFSETS - from) fail(EOVERFLOW);
  if (len < 0) return { start: from + len, end: from };
  return { start: from, end: len > 0 && from + len < END_OF_OFFSETS ? from + len : Number.POSITIVE_INFINITY };
}

function describe({ exclusive, start, end, pid }: Lock): Flock {
  return {
    type: exclusive ? F_WRLCK : F_RDLCK,
    whence: SEEK_SET,
    start,
    len: Number.isFinite(end) ? end - start : 0,
    pid,
  };
}

function acquire(thread: Thread, file: OpenFile, lock: Lock, waits: boolean): number {
  const { locks } = thread.files.system;
  if (locks.acquire(file, lock)) return 0;
  if (!waits) return -EAGAIN;
  const wait: Wait = {
    reason: () => `a lock on ${file.entry.path}`,
    queues: [locks.released],
    retry: () => (file.closed ? -EBADF : locks.acquire(file, lock) ? 0 : BLOCKED),
  };
  if (lock.owner !== file) locks.await({ file, lock, stands: () => thread.wait === wait });
  return thread.block(wait);
}

export const lockCalls: Syscalls = {
  flock: syscall(
    "int hex",
    (thread, fd, operation) => {
      if (operation & LOCK_MAND) return 0;
      const kind = operation & ~LOCK_NB;
      if (kind !== LOCK_SH && kind !== LOCK_EX && kind !== LOCK_UN) return -EINVAL;
      const file = fileOf(thread, fd);
      if (kind !== LOCK_UN && !file.readable && !file.writable) return -EBADF;
      const lock: Lock = { owner: file, family: "flock", exclusive: kind === LOCK_EX, start: 0, end: 1, pid: 0 };
      // As on Linux, changing the kind of a lock lets go of it first.
      thread.files.system.locks.release(file, lock);
      return kind === LOCK_UN ? 0 : acquire(thread, file, lock, !(operation & LOCK_NB));
    },
    "the host does not see the lock",
  ),
};
