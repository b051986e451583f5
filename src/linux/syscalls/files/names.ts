/** Making, removing and moving names. */

import { EINVAL, ENOENT, EPERM } from "../../abi/errno.js";
import {
  AT_EMPTY_PATH,
  AT_FDCWD,
  AT_SYMLINK_NOFOLLOW,
  S_IFBLK,
  S_IFCHR,
  S_IFDIR,
  S_IFIFO,
  S_IFLNK,
  S_IFMT,
  S_IFREG,
  S_IFSOCK,
} from "../../abi/files/constants.js";
import { readString } from "../../abi/user-memory.js";
import * as names from "../../fs/tree/names.js";
import { type Syscalls, syscall } from "../../tasks/syscall.js";
import type { Thread } from "../../tasks/thread.js";
import { allowOnly, placeAt, subjectAt } from "./arguments.js";

const AT_REMOVEDIR = 0x200;
const AT_SYMLINK_FOLLOW = 0x400;
const RENAME_NOREPLACE = 1;

function mkdir(thread: Thread, dirfd: number, path: number, mode: number): number {
  names.createAt(placeAt(thread, dirfd, path), S_IFDIR | thread.files.masked(mode & 0o1777));
  return 0;
}

function mknod(thread: Thread, dirfd: number, path: number, mode: number): number {
  const type = mode & S_IFMT || S_IFREG;
  if (type === S_IFDIR) return -EPERM;
  if (![S_IFREG, S_IFCHR, S_IFBLK, S_IFIFO, S_IFSOCK].includes(type)) return -EINVAL;
  names.createAt(placeAt(thread, dirfd, path), type | thread.files.masked(mode));
  return 0;
}

function symlink(thread: Thread, targetAddress: number, dirfd: number, path: number): number {
  const target = readString(thread.memory, targetAddress);
  if (target === "") return -ENOENT;
  names.createAt(placeAt(thread, dirfd, path), S_IFLNK | 0o777, target);
  return 0;
}

function link(thread: Thread, fromDirfd: number, from: number, toDirfd: number, to: number, flags: number): number {
  allowOnly(flags, AT_SYMLINK_FOLLOW | AT_EMPTY_PATH);
  const { entry } = subjectAt(thread, fromDirfd, from, flags & AT_SYMLINK_FOLLOW ? flags : flags | AT_SYMLINK_NOFOLLOW);
  names.linkAt(placeAt(thread, toDirfd, to), entry);
  return 0;
}

function unlink(thread: Thread, dirfd: number, path: number, flags: number): number {
  const remove = allowOnly(flags, AT_REMOVEDIR) ? names.removeDirectoryAt : names.unlinkAt;
  remove(placeAt(thread, dirfd, path));
  return 0;
}

function rename(thread: Thread, fromDirfd: number, from: number, toDirfd: number, to: number, flags: number): number {
  const replace = !allowOnly(flags, RENAME_NOREPLACE);
  names.rename(placeAt(thread, fromDirfd, from), placeAt(thread, toDirfd, to), replace);
  return 0;
}

const MKNOD_NOTE = "no devices; FIFOs only in memory";

export const nameCalls: Syscalls = {
  mkdir: syscall("str oct", (thread, path, mode) => mkdir(thread, AT_FDCWD, path, mode)),
  mkdirat: syscall("int str oct", mkdir),
  mknod: syscall("str oct hex", (thread, path, mode) => mknod(thread, AT_FDCWD, path, mode), MKNOD_NOTE),
  mknodat: syscall("int str oct hex", mknod, MKNOD_NOTE),
  symlink: syscall("str str", (thread, target, path) => symlink(thread, target, AT_FDCWD, path)),
  symlinkat: syscall("str int str", symlink),
  link: syscall("str str", (thread, from, to) => link(thread, AT_FDCWD, from, AT_FDCWD, to, 0)),
  linkat: syscall("int str int str hex", link, "AT_EMPTY_PATH needs no privilege, as from Linux 6.10"),
  unlink: syscall("str", (thread, path) => unlink(thread, AT_FDCWD, path, 0)),
  rmdir: syscall("str", (thread, path) => unlink(thread, AT_FDCWD, path, AT_REMOVEDIR)),
  unlinkat: syscall("int str hex", unlink),
  rename: syscall("str str", (thread, from, to) => rename(thread, AT_FDCWD, from, AT_FDCWD, to, 0)),
  renameat: syscall("int str int str", (thread, fromDirfd, from, toDirfd, to) =>
    rename(thread, fromDirfd, from, toDirfd, to, 0),
  ),
  renameat2: syscall("int str int str hex", rename, "no RENAME_EXCHANGE or RENAME_WHITEOUT"),
};
