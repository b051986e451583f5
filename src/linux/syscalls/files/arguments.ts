/** Reading the arguments that many file calls share. */

import { EINVAL, fail } from "../../abi/errno.js";
import { AT_EMPTY_PATH, AT_FDCWD, AT_SYMLINK_NOFOLLOW, O_CLOEXEC, O_NONBLOCK } from "../../abi/files/constants.js";
import { readString } from "../../abi/user-memory.js";
import type { Entry } from "../../fs/tree/entry.js";
import type { Attributes, Stat } from "../../fs/tree/inode.js";
import type { OpenFile } from "../../fs/tree/open-file.js";
import type { Place } from "../../fs/tree/walk.js";
import type { Thread } from "../../tasks/thread.js";

/** A file named by a path or by a descriptor. An open file answers for itself, even after it has lost its name. */
export interface Subject {
  readonly entry: Entry;
  stat(): Stat;
  change(attributes: Attributes): void;
}

export function fileOf(thread: Thread, fd: number): OpenFile {
  return thread.files.descriptors.get(fd);
}

export function entryAt(thread: Thread, dirfd: number, path: number, follow: boolean = true): Entry {
  return thread.files.find(thread, dirfd, readString(thread.memory, path), follow);
}

export function placeAt(thread: Thread, dirfd: number, path: number): Place {
  return thread.files.locate(thread, dirfd, readString(thread.memory, path));
}

/** Honours AT_EMPTY_PATH and AT_SYMLINK_NOFOLLOW. */
export function subjectAt(thread: Thread, dirfd: number, pathAddress: number, flags: number = 0): Subject {
  const { files } = thread;
  const path = readString(thread.memory, pathAddress);
  const isEmpty = path === "" && flags & AT_EMPTY_PATH;
  if (isEmpty && dirfd !== AT_FDCWD) return files.descriptors.descriptor(dirfd).file;
  const entry = files.find(thread, dirfd, isEmpty ? "." : path, !(flags & AT_SYMLINK_NOFOLLOW));
  return { entry, stat: () => entry.inode.stat(), change: (attributes) => entry.inode.change(attributes) };
}

/** The first value that a signed long cannot hold. */
export function longLimit({ abi }: Thread): number {
  return abi.wordSize === 4 ? 2 ** 31 : 2 ** 63;
}

/** Gives the guest an int, and returns 0. */
export function answer({ memory }: Thread, address: number, value: number): number {
  memory.write32(address, value);
  return 0;
}

export function allowOnly(flags: number, allowed: number): number {
  return flags & ~allowed ? fail(EINVAL) : flags;
}

/** The flags of a call that makes a descriptor, which has O_CLOEXEC and O_NONBLOCK under other names. */
export function creationFlags(thread: Thread, flags: number): number {
  const { openFlags } = thread.abi.files;
  return openFlags.fromGuest(allowOnly(flags, openFlags.toGuest(O_CLOEXEC | O_NONBLOCK)));
}

export function install(thread: Thread, file: OpenFile, flags: number): number {
  return thread.files.install(thread, file, (flags & O_CLOEXEC) !== 0);
}

/** Both get a descriptor, or neither. */
export function installPair(thread: Thread, [first, second]: [OpenFile, OpenFile], flags: number): [number, number] {
  let firstFd: number | undefined;
  try {
    firstFd = install(thread, first, flags);
    return [firstFd, install(thread, second, flags)];
  } catch (error) {
    if (firstFd === undefined) second.release();
    else thread.files.descriptors.close(firstFd);
    throw error;
  }
}
