/** Futexes whose word names the thread that holds them: priority-inheriting and robust ones. */

import { EAGAIN, EDEADLK, EPERM, ESRCH } from "../../abi/errno.js";
import { ANY_BITS, FutexKey } from "./table.js";
import type { FutexUser } from "./user.js";

const WAITERS = 0x80000000;
const OWNER_DIED = 0x40000000;
export const TID_MASK = 0x3fffffff;

const key = new FutexKey();

export function tryLock(thread: FutexUser, address: number): number {
  const word = thread.memory.read32(address);
  const owner = word & TID_MASK;
  if (owner === thread.tid) return -EDEADLK;
  if (owner !== 0) return thread.kernel.threads.has(owner) ? -EAGAIN : -ESRCH;
  thread.memory.write32(address, thread.tid | (word & OWNER_DIED));
  return 0;
}

/** All threads have the same priority, so there is none to inherit: waiters get the lock in order of arrival. */
export function lock(thread: FutexUser, address: number, isPrivate: boolean, deadline: number | undefined): number {
  const result = tryLock(thread, address);
  if (result !== -EAGAIN) return result;
  thread.memory.write32(address, thread.memory.read32(address) | WAITERS);
  return thread.futexWaiter.begin(address, isPrivate, undefined, ANY_BITS, deadline);
}

export function unlock(thread: FutexUser, address: number, isPrivate: boolean): number {
  if ((thread.memory.read32(address) & TID_MASK) !== thread.tid) return -EPERM;
  handOver(thread, address, isPrivate, 0);
  return 0;
}

/** Marks a robust futex whose owner is ending, and wakes a waiter. `pending` means it was being taken or released. */
export function abandon(thread: FutexUser, address: number, inheritsPriority: boolean, pending: boolean): void {
  const word = thread.memory.read32(address);
  const isHeld = (word & TID_MASK) === thread.tid;
  if (inheritsPriority) {
    if (isHeld) handOver(thread, address, false, OWNER_DIED);
    return;
  }
  if (isHeld) thread.memory.write32(address, (word & WAITERS) | OWNER_DIED);
  if (isHeld ? word & WAITERS : pending && word === 0) thread.kernel.futexes.wake(key.set(thread, address, false), 1);
}

function handOver(thread: FutexUser, address: number, isPrivate: boolean, flags: number): void {
  const nextOwner = thread.kernel.futexes.first(key.set(thread, address, isPrivate));
  thread.memory.write32(address, flags | (nextOwner ? nextOwner.thread.tid | WAITERS : 0));
  nextOwner?.release();
}
