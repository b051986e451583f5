import { EXECUTE, PAGE_SIZE, READ, WRITE } from "../../cpu/index.js";
import { EEXIST, EINVAL, ENOMEM, EPERM, Errno, fail } from "../abi/errno.js";
import { readWords } from "../abi/user-memory.js";
import type { MappableFile } from "../fs/index.js";
import { LOWEST_ADDRESS } from "../memory/address-space.js";
import {
  anonymousMapping,
  DONT_DUMP,
  DONT_FORK,
  GROWS_DOWN,
  type MappedFile,
  NEVER_WRITABLE,
  pageCeiling,
  pageFloor,
  WIPE_ON_FORK,
} from "../memory/mapping.js";
import { remap } from "../memory/remap.js";
import { checkGrowth } from "../memory/resource-limits.js";
import { SharedMemory } from "../memory/shared-pages.js";
import { type Syscall, type Syscalls, syscall } from "../tasks/syscall.js";
import type { Thread } from "../tasks/thread.js";

/** PROT_READ, PROT_WRITE and PROT_EXEC have the values of the CPU's rights. */
const PROT_RIGHTS = READ | WRITE | EXECUTE;
const PROT_SEM = 0x8;
const PROT_GROWSDOWN = 0x1000000;

const MAP_TYPE = 0xf;
const MAP_PRIVATE = 2;
const MAP_SHARED_VALIDATE = 3;
const MAP_FIXED = 0x10;
const MAP_FIXED_NOREPLACE = 0x100000;

const MADV_DONTNEED = 4;
const MADV_FREE = 8;
const MADV_WIPEONFORK = 18;
/** The advice that sets or clears a mapping's flag. */
const FLAG_ADVICE = new Map<number, readonly [flag: number, set: boolean]>([
  [10, [DONT_FORK, true]],
  [11, [DONT_FORK, false]],
  [16, [DONT_DUMP, true]],
  [17, [DONT_DUMP, false]],
  [MADV_WIPEONFORK, [WIPE_ON_FORK, true]],
  [19, [WIPE_ON_FORK, false]],
]);
/** Advice about access patterns, merging, huge pages and ageing, which changes nothing that a program can see. */
const HINTS = [0, 1, 2, 3, 12, 13, 14, 15, 20, 21];

const MS_ASYNC_AND_SYNC = 5;

function mmap(
  thread: Thread,
  address: number,
  length: number,
  protection: number,
  flags: number,
  fd: number,
  offset: number,
): number {
  const type = flags & MAP_TYPE;
  if (offset % PAGE_SIZE !== 0) return -EINVAL;
  const shared = type !== MAP_PRIVATE;
  const rights = protection & PROT_RIGHTS;
  const isAnonymous = (flags & thread.abi.conventions.mapAnonymous) !== 0;
  const opened = isAnonymous ? undefined : thread.files.mappable(fd, shared && (rights & WRITE) !== 0);
  let file: MappedFile | undefined = opened;
  try {
    if (length === 0 || type === 0 || type > MAP_SHARED_VALIDATE) return -EINVAL;
    const size = pageCeiling(length);
    const start = choosePlace(thread, address, size, flags);
    const { space } = thread.process;
    checkGrowth(thread.process, size - space.map.bytesWithin(start, start + size), { rights, shared });
    if (shared && !file) file = new SharedMemory(size, thread.kernel.memoryBudget);
    const mapping = anonymousMapping(start, start + size, rights, file?.path, flagsFor(opened, shared));
    space.add({ ...mapping, file, shared, offset: opened ? offset : 0 });
    return start;
  } finally {
    file?.release();
  }
}

function flagsFor(file: MappableFile | undefined, shared: boolean): number {
  return shared && file && !file.writable ? NEVER_WRITABLE : 0;
}

function choosePlace({ process: { space }, abi }: Thread, address: number, size: number, flags: number): number {
  if (!(flags & (MAP_FIXED | MAP_FIXED_NOREPLACE))) return space.findRoom(size, pageFloor(address));
  if (address + size > abi.taskSize) fail(ENOMEM);
  if (address % PAGE_SIZE !== 0) fail(EINVAL);
  if (address < LOWEST_ADDRESS) fail(EPERM);
  if (flags & MAP_FIXED_NOREPLACE && !space.map.isFree(address, address + size)) fail(EEXIST);
  return address;
}

/** Returns the break, which has not moved if the request could not be met. */
function brk({ process }: Thread, requested: number): number {
  const { space } = process;
  const [oldEnd, newEnd] = [pageCeiling(space.heapEnd), pageCeiling(requested)];
  const collides = newEnd > oldEnd && !space.map.isFree(oldEnd, newEnd + PAGE_SIZE);
  if (requested < space.heapStart || collides) return space.heapEnd;
  try {
    const growth = anonymousMapping(oldEnd, newEnd, READ | WRITE, "[heap]");
    checkGrowth(process, newEnd - oldEnd, growth);
    if (newEnd > oldEnd) space.add(growth);
    else space.unmap(newEnd, oldEnd);
    space.heapEnd = requested;
  } catch (error) {
    if (!(error instanceof Errno)) throw error;
  }
  return space.heapEnd;
}

/** The end of a range of whole pages. */
function endOf(start: number, length: number): number {
  return start % PAGE_SIZE === 0 ? start + pageCeiling(length) : fail(EINVAL);
}

function requireMapped({ process }: Thread, start: number, end: number): number {
  return process.space.map.mappedUntil(start, end) < end ? fail(ENOMEM) : 0;
}

function mprotect(thread: Thread, address: number, length: number, protection: number): number {
  const { space } = thread.process;
  const end = endOf(address, length);
  if (length === 0) return 0;
  if (protection & ~(PROT_RIGHTS | PROT_SEM | PROT_GROWSDOWN)) return -EINVAL;
  const first = space.map.at(address) ?? fail(ENOMEM);
  if (protection & PROT_GROWSDOWN && !(first.flags & GROWS_DOWN)) return -EINVAL;
  // As on Linux, the part before a hole is changed although the call fails.
  const mappedEnd = space.map.mappedUntil(address, end);
  space.protect(protection & PROT_GROWSDOWN ? first.start : address, mappedEnd, protection & PROT_RIGHTS);
  return mappedEnd < end ? -ENOMEM : 0;
}

function madvise(thread: Thread, start: number, length: number, advice: number): number {
  const { space } = thread.process;
  const end = endOf(start, length);
  const flagChange = FLAG_ADVICE.get(advice);
  const needsAnonymous = advice === MADV_FREE || advice === MADV_WIPEONFORK;
  if (needsAnonymous && space.map.overlapping(start, end).some(({ file }) => file)) return -EINVAL;
  if (advice === MADV_DONTNEED || advice === MADV_FREE) {
    space.discard(start, end);
  } else if (flagChange) {
    const [flag, set] = flagChange;
    space.map.update(start, end, (mapping) => ({
      ...mapping,
      flags: set ? mapping.flags | flag : mapping.flags & ~flag,
    }));
  } else if (!HINTS.includes(advice)) {
    return -EINVAL;
  }
  return requireMapped(thread, start, end);
}

function msync(thread: Thread, start: number, length: number, flags: number): number {
  const end = endOf(start, length);
  if (flags > 7 || (flags & MS_ASYNC_AND_SYNC) === MS_ASYNC_AND_SYNC) return -EINVAL;
  for (const { file } of thread.process.space.map.overlapping(start, end)) {
    if (file) thread.kernel.sharedPages.flush(file.identity);
  }
  return requireMapped(thread, start, end);
}

function mincore(thread: Thread, start: number, length: number, vector: number): number {
  const end = endOf(start, length);
  requireMapped(thread, start, end);
  const resident = thread.memory.range(vector, (end - start) / PAGE_SIZE, WRITE);
  for (let page = 0; page < resident.length; page++)
    resident[page] = thread.memory.isUsed(start + page * PAGE_SIZE) ? 1 : 0;
  return 0;
}

const NO_SWAP = "accepted, but the host may still swap";
const lockRange = syscall(
  "ptr uint",
  (thread, start, length) => requireMapped(thread, pageFloor(start), pageCeiling(start + length)),
  NO_SWAP,
);

export const mmapInRegisters: Syscall = syscall("ptr uint hex hex int uint", mmap);
/** Stores to code are noticed without being announced. */
export const cacheflush: Syscall = syscall("ptr int int", () => 0);

export const memoryCalls: Syscalls = {
  brk: syscall("ptr", brk),
  mmap: syscall("ptr", (thread, block) => {
    const [address, length, protection, flags, fd, offset] = readWords(thread.memory, block, 6);
    return mmap(thread, address, length, protection, flags, fd | 0, offset);
  }),
  mmap2: syscall("ptr uint hex hex int uint", (thread, address, length, protection, flags, fd, page) =>
    mmap(thread, address, length, protection, flags, fd, page * PAGE_SIZE),
  ),
  munmap: syscall("ptr uint", (thread, start, length) => {
    const end = endOf(start, length);
    if (length === 0 || end > thread.abi.taskSize) return -EINVAL;
    thread.process.space.unmap(start, end);
    return 0;
  }),
  mremap: syscall(
    "ptr uint uint hex ptr",
    (thread, start, oldLength, newLength, flags, target) =>
      remap(thread.process, start, oldLength, newLength, flags, target),
    "no MREMAP_DONTUNMAP",
  ),
  mprotect: syscall("ptr uint hex", mprotect),
  madvise: syscall("ptr uint int", madvise, "no MADV_REMOVE or MADV_POPULATE"),
  msync: syscall("ptr uint hex", msync),
  mincore: syscall("ptr uint ptr", mincore),
  mlock: lockRange,
  mlock2: lockRange,
  munlock: lockRange,
  mlockall: syscall("hex", () => 0, NO_SWAP),
  munlockall: syscall("", () => 0),
};
