/** Closing, duplicating and controlling descriptors. */

import { EBADF, EINVAL, EPERM, fail } from "../../abi/errno.js";
import { O_APPEND, O_ASYNC, O_CLOEXEC, O_DIRECT, O_NOATIME, O_NONBLOCK } from "../../fs/constants.js";
import { descriptorLimit } from "../../fs/files.js";
import { MemoryFile, SEAL_SEAL } from "../../fs/memory/file.js";
import type { OpenFile } from "../../fs/open/open-file.js";
import { type Pipe, PipeEnd } from "../../fs/open/pipe.js";
import { type Handler, type Syscalls, syscall } from "../../tasks/syscall.js";
import type { Thread } from "../../tasks/thread.js";
import { allowOnly, fileOf } from "./arguments.js";
import { fileAbi } from "./file-abi.js";
import { recordLockCommand } from "./locks.js";

const F_DUPFD = 0;
const F_GETFD = 1;
const F_SETFD = 2;
const F_GETFL = 3;
const F_SETFL = 4;
const F_DUPFD_CLOEXEC = 1030;
const F_SETPIPE_SZ = 1031;
const F_GETPIPE_SZ = 1032;
const F_ADD_SEALS = 1033;
const F_GET_SEALS = 1034;
const ALL_SEALS = 0x1f;
const CHANGEABLE_FLAGS = O_APPEND | O_NONBLOCK | O_ASYNC | O_DIRECT | O_NOATIME;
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
        return fileAbi(thread).openFlags.toGuest(descriptor.file.flags) & 0x7fffff;
      default:
        return controlFile(thread, fileOf(thread, fd), command, argument, large);
    }
  };
}

function controlFile(thread: Thread, file: OpenFile, command: number, argument: number, large: boolean): number {
  const { openFlags } = fileAbi(thread);
  switch (command) {
    case F_SETFL:
      file.flags = (file.flags & ~CHANGEABLE_FLAGS) | (openFlags.fromGuest(argument) & CHANGEABLE_FLAGS);
      return 0;
    case F_GETPIPE_SZ:
      return pipeOf(file).capacity;
    case F_SETPIPE_SZ:
      return pipeOf(file).resize(argument);
    case F_GET_SEALS:
      return sealable(file).seals;
    case F_ADD_SEALS:
      if (!file.writable || sealable(file).seals & SEAL_SEAL) return -EPERM;
      thread.kernel.sharedPages.flush(sealable(file).identity);
      sealable(file).seals |= allowOnly(argument, ALL_SEALS);
      return 0;
    default:
      return recordLockCommand(thread, file, command, argument, large);
  }
}

function pipeOf(file: OpenFile): Pipe {
  return file instanceof PipeEnd ? file.pipe : fail(EBADF);
}

function sealable({ entry }: OpenFile): MemoryFile {
  return entry.inode instanceof MemoryFile ? entry.inode : fail(EINVAL);
}

const FCNTL_NOTE = "no leases, SIGIO or deadlock detection; the host does not see locks";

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
  fcntl: syscall("int uint hex", fcntl(false), FCNTL_NOTE),
  fcntl64: syscall("int uint hex", fcntl(true), FCNTL_NOTE),
};
