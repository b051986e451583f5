/** Locked pages are counted and kept apart as on Linux, although the host may still swap them. */

import { EINVAL, ENOMEM, EPERM, fail } from "../abi/errno.js";
import { RLIMIT_MEMLOCK } from "../abi/limits.js";
import type { AddressSpace } from "../memory/address-space.js";
import { LOCKED, pageCeiling, pageFloor, withFlag } from "../memory/mapping.js";
import { type Syscalls, syscall } from "../tasks/syscall.js";
import type { Thread } from "../tasks/thread.js";

const MLOCK_ONFAULT = 1;
const MCL_CURRENT = 1;
const MCL_FUTURE = 2;
const MCL_ONFAULT = 4;

const NO_SWAP = "the host may still swap";

/** How many bytes the process may lock. Fails if that is none. */
export function lockLimit({ process }: Thread): number {
  return process.limits.soft(RLIMIT_MEMLOCK) || fail(EPERM);
}

/** The part before a hole is changed although the call fails. */
function mark({ map }: AddressSpace, start: number, end: number, isLocked: boolean): number {
  const mappedEnd = map.mappedUntil(start, end);
  map.update(start, mappedEnd, (mapping) => withFlag(mapping, LOCKED, isLocked));
  return mappedEnd < end ? fail(ENOMEM) : 0;
}

function pagesOf(address: number, length: number): [start: number, end: number] {
  return [pageFloor(address), pageCeiling(address + length)];
}

function lock(thread: Thread, address: number, length: number, flags: number): number {
  if (flags & ~MLOCK_ONFAULT) return -EINVAL;
  const { space } = thread.process;
  const [start, end] = pagesOf(address, length);
  if (space.map.lockedSize + end - start - space.map.bytesWithin(start, end, LOCKED) > lockLimit(thread))
    return -ENOMEM;
  mark(space, start, end, true);
  return flags & MLOCK_ONFAULT || space.touch(start, end) ? 0 : -ENOMEM;
}

function lockAll(thread: Thread, flags: number): number {
  const { space } = thread.process;
  if (!(flags & (MCL_CURRENT | MCL_FUTURE)) || flags & ~(MCL_CURRENT | MCL_FUTURE | MCL_ONFAULT)) return -EINVAL;
  if (lockLimit(thread) < space.size && flags & MCL_CURRENT) return -ENOMEM;
  space.locksNewMappings = (flags & MCL_FUTURE) !== 0;
  for (const { start, end } of flags & MCL_CURRENT ? space.mappings() : []) {
    mark(space, start, end, true);
    if (!(flags & MCL_ONFAULT)) space.touch(start, end);
  }
  return 0;
}

function unlockAll({ process: { space } }: Thread): number {
  space.locksNewMappings = false;
  for (const { start, end } of space.mappings()) mark(space, start, end, false);
  return 0;
}

export const memoryLockCalls: Syscalls = {
  mlock: syscall("ptr ulong", (thread, address, length) => lock(thread, address, length, 0), NO_SWAP),
  mlock2: syscall("ptr ulong hex", lock, NO_SWAP),
  munlock: syscall("ptr ulong", ({ process }, address, length) =>
    mark(process.space, ...pagesOf(address, length), false),
  ),
  mlockall: syscall("hex", lockAll, NO_SWAP),
  munlockall: syscall("", unlockAll),
};
