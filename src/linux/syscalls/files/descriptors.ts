/** Closing, duplicating and controlling descriptors. */

import { EBADF, EINVAL, EPERM, fail } from "../../abi/errno.js";
import { O_APPEND, O_ASYNC, O_CLOEXEC, O_DIRECT, O_NOATIME, O_NONBLOCK } from "../../abi/files/constants.js";
import { UID } from "../../abi/identity.js";
import { descriptorLimit } from "../../fs/files.js";
import { ALL_SEALS, MemoryFile } from "../../fs/memory/file.js";
import { type Pipe, PipeEnd } from "../../fs/memory/pipe.js";
import { AnonymousFile } from "../../fs/open/anonymous-file.js";
import type { OpenFile } from "../../fs/tree/open-file.js";
import { type Handler, type Syscalls, syscall } from "../../tasks/syscall.js";
import type { Thread } from "../../tasks/thread.js";
import { allowOnly, fileOf } from "./arguments.js";
import { F_UNLCK, recordLockCommand } from "./locks.js";

const F_DUPFD = 0;
const F_GETFD = 1;
const F_SETFD = 2;
const F_GETFL = 3;
const F_SETFL = 4;
const F_GETSIG = 11;
const F_GETLEASE = 1025;
const F_DUPFD_CLOEXEC = 1030;
const F_SETPIPE_SZ = 1031;
const F_GETPIPE_SZ = 1032;
const F_ADD_SEALS = 1033;
const F_GET_SEALS = 1034;
const CHANGEABLE_FLAGS = O_APPEND | O_NONBLOCK | O_DIRECT | O_NOATIME;
const CLOSE_RANGE_UNSHARE = 2;
const CLOSE_RANGE_CLOEXEC = 4;

function duplicate(thread: Thread, fd: number, from: number, closeOnExec: boolean): number {
  const { files } = thread;
  return files.install(thread, files.descriptors.descriptor(fd).file.retain(), closeOnExec, from);
}

function duplicateTo(thread: Thread, fd: number, target: number, closeOnExec: boolean): number {
  const { descriptors } = thread.files;
  const { file } = descriptors.descriptor(fd);
  if (target === fd) return target;
  if (target >= descriptorLimit(thread)) return -EBADF;
  descriptors.set(target, file.retain(), closeOnExec);
  return target;
}

function fcntl(large: boolean): Handler {
  return (thread, fd, command, argument) => {
    const descriptor = thread.files.descriptors.descriptor(fd);
    switch (command) {
      case F_DUPFD:
      case F_DUPFD_CLOEXEC:
        return argument < descriptorLimit(thread) ? duplicate(thread, fd, argument, command !== F_DUPFD) : -EINVAL;
      case F_GETFD:
        return Number(descriptor.closeOnExec);
      case F_SETFD:
        descriptor.closeOnExec = (argument & 1) !== 0;
        return 0;
      case F_GETFL:
        return thread.abi.files.openFlags.toGuest(descriptor.file.flags);
      default:
        return controlFile(thread, fileOf(thread, fd), command, argument, large);
    }
  };
}

function controlFile(thread: Thread, file: OpenFile, command: number, argument: number, large: boolean): number {
  switch (command) {
    case F_SETFL:
      return setFlags(file, thread.abi.files.openFlags.fromGuest(argument));
    case F_GETSIG:
      return 0;
    case F_GETLEASE:
      return F_UNLCK;
    case F_GETPIPE_SZ:
      return pipeOf(file).capacity;
    case F_SETPIPE_SZ:
      return pipeOf(file).resize(argument);
    case F_GET_SEALS:
      return sealable(file).seals;
    case F_ADD_SEALS:
      if (!file.writable) return -EPERM;
      allowOnly(argument, ALL_SEALS);
      thread.kernel.sharedPages.flush(sealable(file).identity);
      sealable(file).addSeals(argument);
      return 0;
    default:
      return recordLockCommand(thread, file, command, argument, large);
  }
}

function setFlags(file: OpenFile, flags: number): number {
  if (flags & ~file.flags & O_NOATIME && file.stat().uid !== UID) return -EPERM;
  const changeable = CHANGEABLE_FLAGS | (file.queue && !(file instanceof AnonymousFile) ? O_ASYNC : 0);
  file.flags = (file.flags & ~changeable) | (flags & changeable);
  return 0;
}

function pipeOf(file: OpenFile): Pipe {
  return file instanceof PipeEnd ? file.pipe : fail(EBADF);
}

function sealable({ entry }: OpenFile): MemoryFile {
  return entry.inode instanceof MemoryFile ? entry.inode : fail(EINVAL);
}

const FCNTL_NOTE = "no leases, F_NOTIFY, owners or SIGIO; the host does not see locks";

export const descriptorCalls: Syscalls = {
  close: syscall("int", (thread, fd) => {
    thread.files.descriptors.close(fd);
    return 0;
  }),

  close_range: syscall("uint uint hex", ({ files }, first, last, flags) => {
    allowOnly(flags, CLOSE_RANGE_UNSHARE | CLOSE_RANGE_CLOEXEC);
    if (first > last) return -EINVAL;
    if (flags & CLOSE_RANGE_UNSHARE) files.unshareDescriptors();
    for (const fd of files.descriptors.numbers()) {
      if (fd < first || fd > last) continue;
      if (flags & CLOSE_RANGE_CLOEXEC) files.descriptors.descriptor(fd).closeOnExec = true;
      else files.descriptors.close(fd);
    }
    return 0;
  }),

  dup: syscall("int", (thread, fd) => duplicate(thread, fd, 0, false)),
  dup2: syscall("int uint", (thread, fd, target) => duplicateTo(thread, fd, target, false)),
  dup3: syscall("int uint hex", (thread, fd, target, flags) =>
    fd === target ? -EINVAL : duplicateTo(thread, fd, target, allowOnly(flags, O_CLOEXEC) !== 0),
  ),
  fcntl: syscall("int uint xlong", fcntl(false), FCNTL_NOTE),
  fcntl64: syscall("int uint xlong", fcntl(true), FCNTL_NOTE),
};
