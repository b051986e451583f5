/** Flushing, and advice about caches. Nothing is buffered here, so only the host has anything to flush. */

import { EINVAL, ESPIPE } from "../../abi/errno.js";
import { S_IFIFO } from "../../fs/constants.js";
import { RegularFile } from "../../fs/open/regular-file.js";
import { type Syscalls, syscall } from "../../tasks/syscall.js";
import type { Thread } from "../../tasks/thread.js";
import { fileOf } from "./arguments.js";

function fsync(thread: Thread, fd: number): number {
  const file = fileOf(thread, fd);
  if (!(file instanceof RegularFile)) return file.entry.inode.isDirectory ? 0 : -EINVAL;
  thread.kernel.sharedPages.flush(file.contents.identity);
  file.contents.sync?.();
  return 0;
}

const advice = syscall(
  "int",
  (thread, fd) => (fileOf(thread, fd).entry.inode.type === S_IFIFO ? -ESPIPE : 0),
  "no effect",
);

export const syncCalls: Syscalls = {
  fsync: syscall("int", fsync),
  fdatasync: syscall("int", fsync),
  sync: syscall("", () => 0, "no effect"),
  syncfs: advice,
  sync_file_range: advice,
  readahead: advice,
  fadvise64: advice,
  fadvise64_64: advice,
};
