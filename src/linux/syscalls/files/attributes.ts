/** Changing a file's mode, owner, times and size. */

import { EFBIG, EINVAL, EISDIR, ENODEV, EOPNOTSUPP, EPERM, ESPIPE, fail } from "../../abi/errno.js";
import { GID, UID } from "../../abi/identity.js";
import { readString } from "../../abi/user-memory.js";
import {
  AT_EMPTY_PATH,
  AT_FDCWD,
  AT_SYMLINK_NOFOLLOW,
  MAX_FILE_SIZE,
  O_WRONLY,
  S_IFIFO,
  S_IFREG,
} from "../../fs/constants.js";
import type { OpenFile } from "../../fs/open/open-file.js";
import { RegularFile } from "../../fs/open/regular-file.js";
import type { Attributes } from "../../fs/tree/inode.js";
import { openAt } from "../../fs/tree/open.js";
import { type Handler, type Syscalls, syscall } from "../../tasks/syscall.js";
import type { Thread } from "../../tasks/thread.js";
import { allowOnly, entryAt, fileOf, type Subject, subjectAt } from "./arguments.js";
import { Struct } from "./struct.js";
import { writableFile } from "./transfer.js";

const UTIME_NOW = 0x3fffffff;
const UTIME_OMIT = 0x3ffffffe;
const FALLOC_FL_KEEP_SIZE = 1;
const AT_FLAGS = AT_SYMLINK_NOFOLLOW | AT_EMPTY_PATH;

type TimeLayout = { readonly struct: Struct<"seconds" | "fraction">; readonly nanosecondsPerUnit: number };
const SECONDS: TimeLayout = { struct: new Struct("seconds:4"), nanosecondsPerUnit: 0 };
const TIMEVAL: TimeLayout = { struct: new Struct("seconds:4 fraction:4"), nanosecondsPerUnit: 1000 };
const TIMESPEC: TimeLayout = { ...TIMEVAL, nanosecondsPerUnit: 1 };
const TIMESPEC64_LITTLE: TimeLayout = { ...TIMESPEC, struct: new Struct("seconds:8 fraction:4 _:4") };
const TIMESPEC64_BIG: TimeLayout = { ...TIMESPEC, struct: new Struct("seconds:8 _:4 fraction:4") };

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
  const allowed = (id: number, own: number): boolean => [unset, own].includes((id & unset) >>> 0);
  return allowed(uid, UID) && allowed(gid, GID) ? 0 : -EPERM;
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

function setTimes(
  thread: Thread,
  layout: TimeLayout,
  dirfd: number,
  path: number,
  times: number,
  flags: number,
): number {
  const now = thread.files.system.store.now();
  const [atime, mtime] = [0, layout.struct.size].map((offset) => {
    if (times === 0) return now;
    const { seconds, fraction = 0 } = layout.struct.read(thread.memory, times + offset);
    const nanoseconds = fraction * layout.nanosecondsPerUnit;
    if (nanoseconds === UTIME_NOW) return now;
    if (nanoseconds === UTIME_OMIT) return undefined;
    return nanoseconds < 0 || nanoseconds >= 1e9
      ? fail(EINVAL)
      : BigInt(seconds) * 1_000_000_000n + BigInt(nanoseconds);
  });
  if (atime === undefined && mtime === undefined) return 0;
  const byDescriptor = path === 0 && dirfd !== AT_FDCWD;
  allowOnly(flags, byDescriptor ? 0 : AT_FLAGS);
  return change(byDescriptor ? fileOf(thread, dirfd) : subjectAt(thread, dirfd, path, flags), { atime, mtime });
}

function resize(thread: Thread, file: OpenFile, size: number): number {
  if (size < 0 || !(file instanceof RegularFile && file.writable)) return -EINVAL;
  file.resize(size, thread);
  return 0;
}

function truncate(thread: Thread, path: number, size: number): number {
  if (size < 0) return -EINVAL;
  const { inode } = entryAt(thread, AT_FDCWD, path);
  if (inode.type !== S_IFREG) return inode.isDirectory ? -EISDIR : -EINVAL;
  const file = openAt(thread.files, thread, AT_FDCWD, readString(thread.memory, path), O_WRONLY, 0);
  try {
    return resize(thread, file, size);
  } finally {
    file.release();
  }
}

function ftruncate(thread: Thread, fd: number, size: number): number {
  return resize(thread, fileOf(thread, fd), size);
}

function fallocate(thread: Thread, fd: number, mode: number, offset: number, length: number): number {
  if (offset < 0 || length <= 0) return -EINVAL;
  if (mode & ~FALLOC_FL_KEEP_SIZE) return -EOPNOTSUPP;
  const file = writableFile(thread, fd);
  if (!(file instanceof RegularFile)) return file.entry.inode.type === S_IFIFO ? -ESPIPE : -ENODEV;
  if (offset + length > MAX_FILE_SIZE) return -EFBIG;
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
  const note = "always EOPNOTSUPP, as on a file system without them";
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

  ...chownForms("", ({ abi }) => (abi.family === "mips" ? 0xffffffff : 0xffff)),
  ...chownForms("32", () => 0xffffffff),
  fchownat: syscall("int str int int hex", (thread, dirfd, path, uid, gid, flags) =>
    chown(subjectAt(thread, dirfd, path, allowOnly(flags, AT_FLAGS)), uid, gid),
  ),

  utime: syscall("str ptr", (thread, path, times) => setTimes(thread, SECONDS, AT_FDCWD, path, times, 0)),
  utimes: syscall("str ptr", (thread, path, times) => setTimes(thread, TIMEVAL, AT_FDCWD, path, times, 0)),
  futimesat: syscall("int str ptr", (thread, dirfd, path, times) => setTimes(thread, TIMEVAL, dirfd, path, times, 0)),
  utimensat: syscall("int str ptr hex", (thread, dirfd, path, times, flags) =>
    setTimes(thread, TIMESPEC, dirfd, path, times, flags),
  ),
  utimensat_time64: syscall("int str ptr hex", (thread, dirfd, path, times, flags) =>
    setTimes(thread, thread.abi.littleEndian ? TIMESPEC64_LITTLE : TIMESPEC64_BIG, dirfd, path, times, flags),
  ),

  truncate: syscall("str int", truncate),
  truncate64: syscall("str i64", truncate),
  ftruncate: syscall("int int", ftruncate),
  ftruncate64: syscall("int i64", ftruncate),
  fallocate: syscall("int hex i64 i64", fallocate, "only makes the file longer"),

  ...extendedAttributeCalls(),
};
