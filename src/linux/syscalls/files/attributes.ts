/** Changing a file's mode, owner, times and size. */

import { EBADF, EFBIG, EINVAL, EISDIR, ENODEV, EOPNOTSUPP, EPERM, ESPIPE, fail } from "../../abi/errno.js";
import {
  AT_EMPTY_PATH,
  AT_FDCWD,
  AT_SYMLINK_NOFOLLOW,
  MAX_FILE_SIZE,
  O_LARGEFILE,
  O_WRONLY,
  S_IFIFO,
  S_IFREG,
} from "../../abi/files/constants.js";
import { TIME, TIME_WITH_FRACTION, TIME64_WITH_FRACTION } from "../../abi/files/structures.js";
import { GID, UID } from "../../abi/identity.js";
import { TIMESPEC, TIMESPEC64 } from "../../abi/time.js";
import { readString } from "../../abi/user-memory.js";
import { unlessRefused } from "../../fs/base/refusal.js";
import { RegularFile } from "../../fs/open/regular-file.js";
import { openAt } from "../../fs/open-at.js";
import type { Attributes } from "../../fs/tree/inode.js";
import type { OpenFile } from "../../fs/tree/open-file.js";
import { type Handler, type Syscalls, syscall } from "../../tasks/syscall.js";
import type { Thread } from "../../tasks/thread.js";
import { allowOnly, entryAt, fileOf, type Subject, subjectAt } from "./arguments.js";

const UTIME_NOW = 0x3fffffff;
const UTIME_OMIT = 0x3ffffffe;
const AT_FLAGS = AT_SYMLINK_NOFOLLOW | AT_EMPTY_PATH;
const FALLOC_FL_KEEP_SIZE = 1;
const FALLOC_FL_PUNCH_HOLE = 2;
const FALLOC_FL_ZERO_RANGE = 0x10;
/** Collapsing, inserting and unsharing a range, and the flags that each may come with. */
const FALLOC_ALLOWED_WITH = [
  [0x8, 0x8],
  [0x20, 0x20],
  [0x40, 0x40 | FALLOC_FL_KEEP_SIZE],
];
const FALLOC_FLAGS = 0x7b;
const S_ISUID = 0o4000;
const S_ISGID = 0o2000;
const S_IXGRP = 0o10;

/** Reads one of the two times that a call is given. */
type TimeReader = (thread: Thread, address: number, index: number) => { seconds: number; nanoseconds: number };

const readSeconds: TimeReader = (thread, address, index) => ({
  ...TIME.read(thread, address + index * TIME.size(thread.abi)),
  nanoseconds: 0,
});

const readTimeval: TimeReader = (thread, address, index) => {
  const { seconds, fraction } = TIME_WITH_FRACTION.read(thread, address + index * TIMESPEC.size(thread.abi));
  return fraction < 0 || fraction >= 1e6 ? fail(EINVAL) : { seconds, nanoseconds: fraction * 1000 };
};

const readTimespec: TimeReader = (thread, address, index) => {
  const { seconds, fraction } = TIME_WITH_FRACTION.read(thread, address + index * TIMESPEC.size(thread.abi));
  return { seconds, nanoseconds: fraction };
};

const readTimespec64: TimeReader = (thread, address, index) => {
  const { seconds, fraction } = TIME64_WITH_FRACTION.read(thread, address + index * TIMESPEC64.size(thread.abi));
  return { seconds, nanoseconds: Number(BigInt.asIntN(8 * thread.abi.wordSize, fraction)) };
};

function change(subject: Subject, attributes: Attributes): number {
  subject.entry.requireWritableMount();
  subject.change(attributes);
  return 0;
}

function chmod(subject: Subject, mode: number): number {
  return subject.entry.inode.isLink ? -EOPNOTSUPP : change(subject, { mode: mode & 0o7777 });
}

/** The guest has one user and one group, so the only change it may make is none. `unset` is -1 at the call's width. */
function chown(subject: Subject, uid: number, gid: number, unset: number = 0xffffffff): number {
  subject.entry.requireWritableMount();
  const stat = subject.stat();
  const allowed = (id: number, own: number): boolean =>
    (id & unset) >>> 0 === unset || ((id & unset) === own && stat.uid === UID);
  if (!allowed(uid, UID) || !allowed(gid, GID)) return -EPERM;
  // Even so, the file counts as changed, and loses the bits that would run it as its owners.
  const lost = subject.entry.inode.isDirectory ? 0 : stat.mode & (S_ISUID | (stat.mode & S_IXGRP ? S_ISGID : 0));
  unlessRefused(() => subject.change({ mode: lost ? stat.mode & 0o7777 & ~lost : undefined }));
  return 0;
}

function chownForms(suffix: string, unset: (thread: Thread) => number): Syscalls {
  const byPath =
    (flags: number): Handler =>
    (thread, path, uid, gid) =>
      chown(subjectAt(thread, AT_FDCWD, path, flags), uid, gid, unset(thread));
  return {
    [`chown${suffix}`]: syscall("str int int", byPath(0)),
    [`lchown${suffix}`]: syscall("str int int", byPath(AT_SYMLINK_NOFOLLOW)),
    [`fchown${suffix}`]: syscall("int int int", (thread, fd, uid, gid) =>
      chown(fileOf(thread, fd), uid, gid, unset(thread)),
    ),
  };
}

function setTimes(thread: Thread, read: TimeReader, dirfd: number, path: number, times: number, flags: number): number {
  const given = [0, 1].map((index) => (times ? read(thread, times, index) : { seconds: 0, nanoseconds: UTIME_NOW }));
  if (given.every(({ nanoseconds }) => nanoseconds === UTIME_OMIT)) return 0;
  const byDescriptor = path === 0 && dirfd !== AT_FDCWD;
  allowOnly(flags, byDescriptor ? 0 : AT_FLAGS);
  const subject = byDescriptor ? fileOf(thread, dirfd) : subjectAt(thread, dirfd, path, flags);
  const now = thread.files.system.store.now();
  const [atime, mtime] = given.map(({ seconds, nanoseconds }) => {
    if (nanoseconds === UTIME_NOW) return now;
    if (nanoseconds === UTIME_OMIT) return undefined;
    if (nanoseconds < 0 || nanoseconds >= 1e9) fail(EINVAL);
    return BigInt(seconds) * 1_000_000_000n + BigInt(nanoseconds);
  });
  return change(subject, { atime, mtime });
}

function resize(thread: Thread, file: OpenFile, size: number): number {
  if (!(file instanceof RegularFile && file.writable)) return -EINVAL;
  file.resize(size, thread);
  return 0;
}

function truncate(thread: Thread, path: number, size: number): number {
  if (size < 0) return -EINVAL;
  const { inode } = entryAt(thread, AT_FDCWD, path);
  if (inode.type !== S_IFREG) return inode.isDirectory ? -EISDIR : -EINVAL;
  const file = openAt(thread.files, thread, AT_FDCWD, readString(thread.memory, path), O_WRONLY | O_LARGEFILE, 0);
  try {
    return resize(thread, file, size);
  } finally {
    file.release();
  }
}

function ftruncate(thread: Thread, fd: number, size: number): number {
  return size < 0 ? -EINVAL : resize(thread, fileOf(thread, fd), size);
}

function fallocate(thread: Thread, fd: number, mode: number, offset: number, length: number): number {
  const file = fileOf(thread, fd);
  if (offset < 0 || length <= 0) return -EINVAL;
  const punchesBadly = mode & FALLOC_FL_PUNCH_HOLE && (mode & FALLOC_FL_ZERO_RANGE || !(mode & FALLOC_FL_KEEP_SIZE));
  if (mode & ~FALLOC_FLAGS || punchesBadly) return -EOPNOTSUPP;
  for (const [flag, allowedWith] of FALLOC_ALLOWED_WITH) if (mode & flag) allowOnly(mode, allowedWith);
  if (!file.writable) return -EBADF;
  if (!(file instanceof RegularFile)) return file.entry.inode.type === S_IFIFO ? -ESPIPE : -ENODEV;
  if (offset + length > MAX_FILE_SIZE) return -EFBIG;
  if (mode & ~FALLOC_FL_KEEP_SIZE) return -EOPNOTSUPP;
  return mode === 0 && offset + length > file.stat().size ? resize(thread, file, offset + length) : 0;
}

/** Each call takes a path, a path whose link is not followed, or a descriptor. */
function extendedAttributeCalls(): Syscalls {
  const refuse =
    (find: (thread: Thread, file: number) => unknown): Handler =>
    (thread, file) => {
      find(thread, file);
      return -EOPNOTSUPP;
    };
  const note = "always EOPNOTSUPP, as on a file system without extended attributes";
  const forms = {
    "": syscall(
      "str",
      refuse((thread, path) => entryAt(thread, AT_FDCWD, path)),
      note,
    ),
    l: syscall(
      "str",
      refuse((thread, path) => entryAt(thread, AT_FDCWD, path, false)),
      note,
    ),
    f: syscall("int", refuse(fileOf), note),
  };
  return Object.fromEntries(
    Object.entries(forms).flatMap(([prefix, call]) =>
      ["get", "set", "list", "remove"].map((verb) => [`${prefix}${verb}xattr`, call]),
    ),
  );
}

export const attributeCalls: Syscalls = {
  chmod: syscall("str oct", (thread, path, mode) => chmod(subjectAt(thread, AT_FDCWD, path), mode)),
  fchmod: syscall("int oct", (thread, fd, mode) => chmod(fileOf(thread, fd), mode)),
  fchmodat: syscall("int str oct", (thread, dirfd, path, mode) => chmod(subjectAt(thread, dirfd, path), mode)),

  ...chownForms("", ({ abi }) => 2 ** (8 * abi.conventions.oldIdSize) - 1),
  ...chownForms("32", () => 0xffffffff),
  fchownat: syscall("int str int int hex", (thread, dirfd, path, uid, gid, flags) =>
    chown(subjectAt(thread, dirfd, path, allowOnly(flags, AT_FLAGS)), uid, gid),
  ),

  utime: syscall("str ptr", (thread, path, times) => setTimes(thread, readSeconds, AT_FDCWD, path, times, 0)),
  utimes: syscall("str ptr", (thread, path, times) => setTimes(thread, readTimeval, AT_FDCWD, path, times, 0)),
  futimesat: syscall("int str ptr", (thread, dirfd, path, times) =>
    setTimes(thread, readTimeval, dirfd, path, times, 0),
  ),
  utimensat: syscall("int str ptr hex", (thread, dirfd, path, times, flags) =>
    setTimes(thread, readTimespec, dirfd, path, times, flags),
  ),
  utimensat_time64: syscall("int str ptr hex", (thread, dirfd, path, times, flags) =>
    setTimes(thread, readTimespec64, dirfd, path, times, flags),
  ),

  truncate: syscall("str long", truncate),
  truncate64: syscall("str i64", truncate),
  ftruncate: syscall("int long", ftruncate),
  ftruncate64: syscall("int i64", ftruncate),
  fallocate: syscall("int hex i64 i64", fallocate, "only makes the file longer; reserves no space"),

  ...extendedAttributeCalls(),
};
