/** Flushing, and advice about caches. Nothing is buffered here, so only the host has anything to flush. */

import { EINVAL, ESPIPE } from "../../abi/errno.js";
import { S_IFIFO } from "../../abi/files/constants.js";
import { RegularFile } from "../../fs/open/regular-file.js";
import { type Handler, type Syscalls, syscall } from "../../tasks/syscall.js";
import type { Thread } from "../../tasks/thread.js";
import { allowOnly, fileOf } from "./arguments.js";
import { readableFile } from "./transfer.js";

const POSIX_FADV_NOREUSE = 5;
const SYNC_FILE_RANGE_FLAGS = 7;
const NO_EFFECT = "no effect";

function fsync(thread: Thread, fd: number): number {
  const file = fileOf(thread, fd);
  if (!(file instanceof RegularFile)) return file.entry.inode.isDirectory ? 0 : -EINVAL;
  thread.kernel.sharedPages.flush(file.contents.identity);
  file.contents.sync?.();
  return 0;
}

const fadvise: Handler = (thread, fd, _offset, length, advice) => {
  if (fileOf(thread, fd).entry.inode.type === S_IFIFO) return -ESPIPE;
  // A 64-bit size_t can hold what is negative as an offset.
  return length < 0 || length > 2 ** 63 || advice > POSIX_FADV_NOREUSE ? -EINVAL : 0;
};

const syncFileRange: Handler = (thread, fd, offset, length, flags) => {
  const file = fileOf(thread, fd);
  allowOnly(flags, SYNC_FILE_RANGE_FLAGS);
  if (offset < 0 || length < 0) return -EINVAL;
  return file instanceof RegularFile || file.entry.inode.isDirectory ? 0 : -ESPIPE;
};

export const syncCalls: Syscalls = {
  fsync: syscall("int", fsync),
  fdatasync: syscall("int", fsync),
  sync: syscall("", () => 0, NO_EFFECT),
  syncfs: syscall("int", (thread, fd) => fileOf(thread, fd) && 0, NO_EFFECT),
  sync_file_range: syscall("int i64 i64 hex", syncFileRange, NO_EFFECT),
  readahead: syscall("int", (thread, fd) => (readableFile(thread, fd) instanceof RegularFile ? 0 : -EINVAL), NO_EFFECT),
  fadvise64: syscall("int i64 ulong uint", fadvise, NO_EFFECT),
  fadvise64_64: syscall("int i64 i64 uint", fadvise, NO_EFFECT),
};
