import { EXECUTE, PAGE_SIZE, READ, WRITE } from "../../cpu/index.js";
import { EACCES, EBUSY, EEXIST, EFAULT, EINVAL, ENOMEM, EOPNOTSUPP, EPERM, Errno, fail } from "../abi/errno.js";
import { readWords } from "../abi/user-memory.js";
import { LOWEST_ADDRESS } from "../memory/address-space.js";
import {
  anonymousMapping,
  DONT_DUMP,
  DONT_FORK,
  filePosition,
  GROWS_DOWN,
  LOCKED,
  type MappedFile,
  type Mapping,
  NEVER_WRITABLE,
  NO_RESERVE,
  pageCeiling,
  pageFloor,
  WIPE_ON_FORK,
  withFlag,
} from "../memory/mapping.js";
import { remap } from "../memory/remap.js";
import { checkGrowth } from "../memory/resource-limits.js";
import { SharedMemory } from "../memory/shared-pages.js";
import { type Syscall, type Syscalls, syscall } from "../tasks/syscall.js";
import type { Thread } from "../tasks/thread.js";
import { lockLimit } from "./memory-locks.js";

/** PROT_READ, PROT_WRITE and PROT_EXEC have the values of the CPU's rights. */
const PROT_RIGHTS = READ | WRITE | EXECUTE;
const PROT_GROWSDOWN = 0x1000000;
const PROT_GROWSUP = 0x2000000;

const MAP_TYPE = 0xf;
const MAP_SHARED = 1;
const MAP_PRIVATE = 2;
const MAP_SHARED_VALIDATE = 3;
const MAP_FIXED = 0x10;
const MAP_FIXED_NOREPLACE = 0x100000;

const MADV_DONTNEED = 4;
const MADV_FREE = 8;
const MADV_REMOVE = 9;
const MADV_WIPEONFORK = 18;
const MADV_POPULATE_READ = 22;
const MADV_POPULATE_WRITE = 23;
const MADV_DONTNEED_LOCKED = 24;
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

const DISCARDING = [MADV_DONTNEED, MADV_FREE, MADV_DONTNEED_LOCKED];
const OTHER_ADVICE = [MADV_REMOVE, MADV_POPULATE_READ, MADV_POPULATE_WRITE];
/** With these come MADV_COLD and MADV_PAGEOUT. */
const NOT_FOR_LOCKED = [MADV_DONTNEED, MADV_FREE, MADV_REMOVE, 20, 21];

const MS_INVALIDATE = 2;
const MS_ASYNC_AND_SYNC = 5;

const MMAP_NOTE = "MAP_GROWSDOWN, MAP_HUGETLB and MAP_POPULATE are ignored";

function mmap(
  thread: Thread,
  address: number,
  length: number,
  protection: number,
  flags: number,
  fd: number,
  offset: number,
): number {
  const { process } = thread;
  const { space } = process;
  const { mapFlags } = thread.abi.conventions;
  const isAnonymous = (flags & mapFlags.anonymous) !== 0;
  if (offset % PAGE_SIZE !== 0) return -EINVAL;
  if (!isAnonymous) thread.files.descriptors.get(fd);
  if (length === 0) return -EINVAL;
  const size = pageCeiling(length);
  const start = choosePlace(thread, address, size, flags);
  if (flags & mapFlags.locked) lockLimit(thread);
  const type = flags & MAP_TYPE;
  if (type < MAP_SHARED || type > (isAnonymous ? MAP_PRIVATE : MAP_SHARED_VALIDATE)) return -EINVAL;
  if (type === MAP_SHARED_VALIDATE && flags & ~mapFlags.traditional) return -EOPNOTSUPP;
  const shared = type !== MAP_PRIVATE;
  const rights = protection & PROT_RIGHTS;
  const opened = isAnonymous ? undefined : thread.files.mappable(fd, shared && (rights & WRITE) !== 0);
  let file: MappedFile | undefined = opened;
  try {
    if (flags & mapFlags.growsDown && (shared || !isAnonymous)) return -EINVAL;
    const isLocked = space.locksNewMappings || (flags & mapFlags.locked) !== 0;
    const kind = {
      rights,
      shared,
      flags:
        (isLocked ? LOCKED : 0) |
        (flags & mapFlags.noReserve ? NO_RESERVE : 0) |
        (shared && opened && !opened.writable ? NEVER_WRITABLE : 0),
    };
    checkGrowth(process, size - space.map.bytesWithin(start, start + size), kind);
    if (shared && !file) file = new SharedMemory(size, thread.kernel.memoryBudget);
    space.add({
      ...anonymousMapping(start, start + size, rights, file?.path),
      ...kind,
      file,
      offset: opened ? offset : 0,
    });
    if (isLocked) space.touch(start, start + size);
    return start;
  } finally {
    file?.release();
  }
}

function choosePlace({ process: { space }, abi }: Thread, address: number, size: number, flags: number): number {
  if (!(flags & (MAP_FIXED | MAP_FIXED_NOREPLACE))) {
    const hint = pageFloor(address);
    const isLow = (flags & (abi.conventions.mapFlags.low ?? 0)) !== 0;
    return isLow ? space.findLowRoom(size, hint) : space.findRoom(size, hint, abi.taskSize);
  }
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
    const growth = anonymousMapping(oldEnd, newEnd, READ | WRITE, "[heap]", space.locksNewMappings ? LOCKED : 0);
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
  if (protection & PROT_GROWSDOWN && protection & PROT_GROWSUP) return -EINVAL;
  if (length === 0) return 0;
  if (protection & ~(PROT_RIGHTS | thread.abi.conventions.atomicProtection | PROT_GROWSDOWN | PROT_GROWSUP))
    return -EINVAL;
  const first = space.map.at(address) ?? fail(ENOMEM);
  if (protection & PROT_GROWSUP || (protection & PROT_GROWSDOWN && !(first.flags & GROWS_DOWN))) return -EINVAL;
  // As on Linux, the part before a hole is changed although the call fails.
  const mappedEnd = space.map.mappedUntil(address, end);
  space.protect(protection & PROT_GROWSDOWN ? first.start : address, mappedEnd, protection & PROT_RIGHTS);
  return mappedEnd < end ? -ENOMEM : 0;
}

function madvise(thread: Thread, start: number, length: number, advice: number): number {
  const { space } = thread.process;
  const end = endOf(start, length);
  const flagChange = FLAG_ADVICE.get(advice);
  if (!flagChange && !DISCARDING.includes(advice) && !HINTS.includes(advice) && !OTHER_ADVICE.includes(advice))
    return -EINVAL;
  const mappings = space.map.overlapping(start, end);
  for (const mapping of length > 0 ? mappings : []) checkAdvice(mapping, advice);
  if (DISCARDING.includes(advice)) space.discard(start, end);
  else if (flagChange) space.map.update(start, end, (mapping) => withFlag(mapping, ...flagChange));
  else if (advice === MADV_REMOVE) for (const mapping of mappings) clearShared(thread, mapping, start, end);
  requireMapped(thread, start, end);
  const populates = advice === MADV_POPULATE_READ || advice === MADV_POPULATE_WRITE;
  return populates && !space.touch(start, end) ? -EFAULT : 0;
}

function checkAdvice({ file, flags, rights, shared }: Mapping, advice: number): void {
  if (file && (advice === MADV_FREE || advice === MADV_WIPEONFORK)) fail(EINVAL);
  if (flags & LOCKED && NOT_FOR_LOCKED.includes(advice)) fail(EINVAL);
  if (advice === MADV_POPULATE_READ && !(rights & READ)) fail(EINVAL);
  if (advice === MADV_POPULATE_WRITE && !(rights & WRITE)) fail(EINVAL);
  if (advice === MADV_REMOVE && (!shared || flags & NEVER_WRITABLE)) fail(file ? EACCES : EINVAL);
}

/** Page by page, since the file may end before the mapping does. */
function clearShared({ process }: Thread, mapping: Mapping, start: number, end: number): void {
  for (let page = Math.max(start, mapping.start); page < Math.min(end, mapping.end); page += PAGE_SIZE) {
    if (!process.space.peek(page, PAGE_SIZE, WRITE)?.fill(0)) return;
  }
}

function msync(thread: Thread, start: number, length: number, flags: number): number {
  const end = endOf(start, length);
  if (flags > 7 || (flags & MS_ASYNC_AND_SYNC) === MS_ASYNC_AND_SYNC) return -EINVAL;
  for (const mapping of length > 0 ? thread.process.space.map.overlapping(start, end) : []) {
    if (flags & MS_INVALIDATE && mapping.flags & LOCKED) return -EBUSY;
    const from = filePosition(mapping, Math.max(start, mapping.start));
    const to = filePosition(mapping, Math.min(end, mapping.end));
    if (mapping.file) thread.kernel.sharedPages.flush(mapping.file.identity, from, to);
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

/** The arguments are in a block of memory. */
export const mmapInMemory: Syscall = syscall(
  "ptr",
  (thread, block) => {
    const [address, length, protection, flags, fd, offset] = readWords(thread.memory, block, 6);
    return mmap(thread, address, length, protection, flags, fd | 0, offset);
  },
  MMAP_NOTE,
);
/** Stores to code are noticed without being announced. */
export const cacheflush: Syscall = syscall("ptr int int", () => 0);

export const memoryCalls: Syscalls = {
  brk: syscall("ptr", brk),
  mmap: syscall("ptr ulong hex hex int ulong", mmap, MMAP_NOTE),
  mmap2: syscall(
    "ptr ulong hex hex int uint",
    (thread, address, length, protection, flags, fd, page) =>
      mmap(thread, address, length, protection, flags, fd, page * PAGE_SIZE),
    MMAP_NOTE,
  ),
  munmap: syscall("ptr ulong", (thread, start, length) => {
    const end = endOf(start, length);
    if (length === 0 || end > thread.abi.taskSize) return -EINVAL;
    thread.process.space.unmap(start, end);
    return 0;
  }),
  mremap: syscall("ptr ulong ulong hex ptr", (thread, start, oldLength, newLength, flags, target) =>
    remap(thread.process, start, oldLength, newLength, flags, target, thread.abi.taskSize),
  ),
  mprotect: syscall("ptr ulong hex", mprotect),
  madvise: syscall("ptr ulong int", madvise, "MADV_REMOVE writes zeros and frees nothing"),
  msync: syscall("ptr ulong hex", msync),
  mincore: syscall("ptr ulong ptr", mincore, "an anonymous page counts as resident once it is written"),
};
