/** Calls that make descriptors for files and pipes. */

import { WRITE } from "../../../cpu/index.js";
import { EINVAL, ENOENT, ERESTARTSYS, fail } from "../../abi/errno.js";
import {
  AT_FDCWD,
  O_CLOEXEC,
  O_CREAT,
  O_LARGEFILE,
  O_RDWR,
  O_TRUNC,
  O_WRONLY,
  S_IFREG,
} from "../../abi/files/constants.js";
import { decodeBytes, readBytes, readString, writeWords } from "../../abi/user-memory.js";
import { BLOCKED } from "../../base/wait.js";
import { descriptorLimit } from "../../fs/files.js";
import { MemoryFile } from "../../fs/memory/file.js";
import { createPipe, PipeEnd } from "../../fs/memory/pipe.js";
import { checkedOpenFlags, openAt } from "../../fs/open-at.js";
import { Entry } from "../../fs/tree/entry.js";
import { type Syscall, type Syscalls, syscall } from "../../tasks/syscall.js";
import type { Thread } from "../../tasks/thread.js";
import { allowOnly, creationFlags, install, installPair } from "./arguments.js";

const MFD_CLOEXEC = 1;
const MFD_ALLOW_SEALING = 2;
const MFD_NAME_SIZE = 250;

function open(thread: Thread, dirfd: number, pathAddress: number, given: number, mode: number): number {
  const { files } = thread;
  // The programs of a 64-bit ABI need not ask for large files.
  const flags = checkedOpenFlags(given | (thread.abi.wordSize === 8 ? O_LARGEFILE : 0));
  const path = readString(thread.memory, pathAddress) || fail(ENOENT);
  // Running out of descriptors must not leave a file created or emptied.
  files.descriptors.lowestFree(0, descriptorLimit(thread));
  const file = openAt(files, thread, dirfd, path, flags, mode);
  const fd = install(thread, file, flags);
  if (!(file instanceof PipeEnd) || file.nonBlocking || file.hasMetPartner) return fd;
  return thread.block({
    reason: `the other end of ${path} to be opened`,
    queues: file.queues,
    retry: () => (file.hasMetPartner ? fd : BLOCKED),
    interrupted: () => {
      if (files.descriptors.find(fd)?.file === file) files.descriptors.close(fd);
      return -ERESTARTSYS;
    },
  });
}

function openPipe(thread: Thread, flags: number): [number, number] {
  return installPair(thread, createPipe(thread.files.system.store, flags), flags);
}

function pipe(thread: Thread, result: number, flags: number): number {
  thread.memory.check(result, 8, WRITE);
  writeWords(thread.memory, result, openPipe(thread, flags));
  return 0;
}

/** MIPS's pipe(2), which returns both descriptors in registers. */
export function pipeInRegisters(setSecondResult: (thread: Thread, fd: number) => void): Syscall {
  return syscall("", (thread) => {
    const [reading, writing] = openPipe(thread, 0);
    setSecondResult(thread, writing);
    return reading;
  });
}

export const openCalls: Syscalls = {
  open: syscall("str hex oct", (thread, path, flags, mode) =>
    open(thread, AT_FDCWD, path, thread.abi.files.openFlags.fromGuest(flags), mode),
  ),
  openat: syscall("int str hex oct", (thread, dirfd, path, flags, mode) =>
    open(thread, dirfd, path, thread.abi.files.openFlags.fromGuest(flags), mode),
  ),
  creat: syscall("str oct", (thread, path, mode) => open(thread, AT_FDCWD, path, O_CREAT | O_WRONLY | O_TRUNC, mode)),

  pipe: syscall("ptr", (thread, result) => pipe(thread, result, 0)),
  pipe2: syscall(
    "ptr hex",
    (thread, result, flags) => pipe(thread, result, creationFlags(thread, flags)),
    "no O_DIRECT",
  ),

  memfd_create: syscall("str hex", (thread, nameAddress, flags) => {
    allowOnly(flags, MFD_CLOEXEC | MFD_ALLOW_SEALING);
    const name = decodeBytes(readBytes(thread.memory, nameAddress, MFD_NAME_SIZE, EINVAL));
    const inode = new MemoryFile(thread.files.system.store, S_IFREG | 0o777);
    inode.addLinks(-1);
    if (flags & MFD_ALLOW_SEALING) inode.seals = 0;
    const file = inode.open(Entry.nameless(inode, `/memfd:${name} (deleted)`), O_RDWR | O_LARGEFILE);
    return install(thread, file, flags & MFD_CLOEXEC ? O_CLOEXEC : 0);
  }),
};
