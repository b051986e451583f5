/** Asking about files and file systems. */

import { EINVAL, ENOENT, EOVERFLOW } from "../../abi/errno.js";
import {
  AT_EMPTY_PATH,
  AT_FDCWD,
  AT_SYMLINK_NOFOLLOW,
  NAME_MAX,
  R_OK,
  S_IFCHR,
  S_IFIFO,
  TMPFS_MAGIC,
  W_OK,
  X_OK,
} from "../../abi/files/constants.js";
import { STATX } from "../../abi/files/structures.js";
import { encodeText } from "../../abi/user-memory.js";
import type { Entry } from "../../fs/tree/entry.js";
import type { Stat } from "../../fs/tree/inode.js";
import { type Syscall, type Syscalls, syscall } from "../../tasks/syscall.js";
import type { Thread } from "../../tasks/thread.js";
import { allowOnly, entryAt, longLimit, subjectAt } from "./arguments.js";

const BLOCK_SIZE = 4096;
const AT_EACCESS = 0x200;
const AT_NO_AUTOMOUNT = 0x800;
const AT_STATX_SYNC_TYPE = 0x6000;
const STAT_FLAGS = AT_SYMLINK_NOFOLLOW | AT_EMPTY_PATH | AT_NO_AUTOMOUNT | AT_STATX_SYNC_TYPE;
const STATX_BASIC_STATS = 0x7ff;
const STATX_RESERVED = 1 << 31;
const ST_RDONLY = 1;
const ST_NOSUID = 2;
const ST_VALID = 0x20;
const BILLION = 1_000_000_000n;

/** The fields of every kind of stat structure. */
function fieldsOf(stat: Stat): Record<string, number> {
  const { dev, ino, mode, nlink, uid, gid, rdev, size, blocks } = stat;
  const [atime, atime_nsec] = splitTime(stat.atime);
  const [mtime, mtime_nsec] = splitTime(stat.mtime);
  const [ctime, ctime_nsec] = splitTime(stat.ctime);
  // biome-ignore format: related fields share a line
  return {
    mask: STATX_BASIC_STATS, ino, short_ino: ino, mode, nlink, uid, gid, size, blocks, blksize: BLOCK_SIZE,
    dev, dev_major: dev >> 8, dev_minor: dev & 0xff, rdev, rdev_major: rdev >> 8, rdev_minor: rdev & 0xff,
    atime, atime_nsec, mtime, mtime_nsec, ctime, ctime_nsec,
  };
}

function splitTime(time: bigint): [seconds: number, nanoseconds: number] {
  const nanoseconds = ((time % BILLION) + BILLION) % BILLION;
  return [Number((time - nanoseconds) / BILLION), Number(nanoseconds)];
}

function writeStat(thread: Thread, layout: "stat" | "stat64", address: number, stat: Stat): number {
  if (layout === "stat" && stat.size >= longLimit(thread)) return -EOVERFLOW;
  thread.abi.files[layout].write(thread, address, fieldsOf(stat));
  return 0;
}

function statForms(name: "stat" | "stat64"): Syscalls {
  return {
    [name]: syscall("str ptr", (thread, path, result) =>
      writeStat(thread, name, result, entryAt(thread, AT_FDCWD, path).inode.stat()),
    ),
    [`l${name}`]: syscall("str ptr", (thread, path, result) =>
      writeStat(thread, name, result, entryAt(thread, AT_FDCWD, path, false).inode.stat()),
    ),
    [`f${name}`]: syscall("int ptr", (thread, fd, result) =>
      writeStat(thread, name, result, thread.files.descriptors.descriptor(fd).file.stat()),
    ),
  };
}

function statAt(layout: "stat" | "stat64"): Syscall {
  return syscall("int str ptr hex", (thread, dirfd, path, result, flags) =>
    writeStat(thread, layout, result, subjectAt(thread, dirfd, path, allowOnly(flags, STAT_FLAGS)).stat()),
  );
}

function writeUsage(thread: Thread, layout: "statfs" | "statfs64", address: number, { inode, mount }: Entry): number {
  const usage = mount.magic ? undefined : inode.usage();
  const capped = (count: number = 0): number =>
    layout === "statfs" ? Math.min(count, 2 * longLimit(thread) - 1) : count;
  thread.abi.files[layout].write(thread, address, {
    type: usage?.magic ?? mount.magic ?? TMPFS_MAGIC,
    bsize: BLOCK_SIZE,
    frsize: BLOCK_SIZE,
    blocks: capped(usage?.blocks),
    bfree: capped(usage?.bfree),
    bavail: capped(usage?.bavail),
    files: capped(usage?.files),
    ffree: capped(usage?.ffree),
    namelen: NAME_MAX,
    flags: ST_VALID | ST_NOSUID | (mount.readOnly ? ST_RDONLY : 0),
  });
  return 0;
}

function writeUsage64(thread: Thread, size: number, address: number, find: () => Entry): number {
  // A 64-bit kernel's own structure is padded, and it takes that size too.
  const expected = thread.abi.files.statfs64.size(thread.abi);
  return size === expected || size === expected + 4 ? writeUsage(thread, "statfs64", address, find()) : -EINVAL;
}

function access(thread: Thread, dirfd: number, path: number, wanted: number, flags: number): number {
  allowOnly(wanted, R_OK | W_OK | X_OK);
  allowOnly(flags, AT_EACCESS | AT_SYMLINK_NOFOLLOW | AT_EMPTY_PATH);
  const { entry } = subjectAt(thread, dirfd, path, flags);
  const { inode } = entry;
  if (wanted & W_OK && inode.type !== S_IFCHR && inode.type !== S_IFIFO) entry.requireWritableMount();
  if (wanted && !inode.isLink) inode.require(wanted);
  return 0;
}

function readlink(thread: Thread, dirfd: number, path: number, result: number, size: number): number {
  if (size <= 0) return -EINVAL;
  const { inode } = subjectAt(thread, dirfd, path, AT_SYMLINK_NOFOLLOW | AT_EMPTY_PATH).entry;
  if (!inode.isLink && thread.memory.read8(path) === 0) return -ENOENT;
  const target = encodeText(inode.readLink(thread)).subarray(0, size);
  thread.memory.write(result, target);
  return target.length;
}

const entryOf = (thread: Thread, fd: number): Entry => thread.files.descriptors.descriptor(fd).file.entry;

export const statCalls: Syscalls = {
  ...statForms("stat"),
  ...statForms("stat64"),
  fstatat64: statAt("stat64"),
  newfstatat: statAt("stat"),
  statx: syscall(
    "int str hex hex ptr",
    (thread, dirfd, path, flags, mask, result) => {
      if (mask & STATX_RESERVED || (flags & AT_STATX_SYNC_TYPE) === AT_STATX_SYNC_TYPE) return -EINVAL;
      STATX.write(thread, result, fieldsOf(subjectAt(thread, dirfd, path, allowOnly(flags, STAT_FLAGS)).stat()));
      return 0;
    },
    "no birth time, attributes or mount id",
  ),

  statfs: syscall("str ptr", (thread, path, result) =>
    writeUsage(thread, "statfs", result, entryAt(thread, AT_FDCWD, path)),
  ),
  fstatfs: syscall("int ptr", (thread, fd, result) => writeUsage(thread, "statfs", result, entryOf(thread, fd))),
  statfs64: syscall("str ulong ptr", (thread, path, size, result) =>
    writeUsage64(thread, size, result, () => entryAt(thread, AT_FDCWD, path)),
  ),
  fstatfs64: syscall("int ulong ptr", (thread, fd, size, result) =>
    writeUsage64(thread, size, result, () => entryOf(thread, fd)),
  ),

  access: syscall("str oct", (thread, path, wanted) => access(thread, AT_FDCWD, path, wanted, 0)),
  faccessat: syscall("int str oct", (thread, dirfd, path, wanted) => access(thread, dirfd, path, wanted, 0)),
  faccessat2: syscall("int str oct hex", access),

  readlink: syscall("str ptr int", (thread, path, result, size) => readlink(thread, AT_FDCWD, path, result, size)),
  readlinkat: syscall("int str ptr int", readlink),
};
