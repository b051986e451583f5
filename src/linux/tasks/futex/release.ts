import { Fault } from "../../../cpu/index.js";
import { Struct } from "../../abi/struct.js";
import { readLong } from "../../abi/user-memory.js";
import { abandon } from "./owned.js";
import { FutexKey } from "./table.js";
import type { FutexUser } from "./user.js";

/** Linux follows no more links than this, so that a circular list does no harm. */
const ROBUST_LIST_LIMIT = 2048;

export const ROBUST_LIST_HEAD = new Struct({ first: "ptr", futexOffset: "long", pending: "ptr" });

const key = new FutexKey();

/** Lets other threads know that this one is leaving its address space, by ending or by `execve`. */
export function releaseFutexes(thread: FutexUser): void {
  thread.futexWaiter.leave();
  if (thread.robustList) ignoringFaults(releaseRobustList, thread);
  if (thread.clearTid) ignoringFaults(clearTid, thread);
  thread.robustList = 0;
  thread.clearTid = 0;
}

function releaseRobustList(thread: FutexUser): void {
  const { robustList: head } = thread;
  const user = { memory: thread.memory, abi: thread.process.abi };
  const { first, futexOffset, pending } = ROBUST_LIST_HEAD.read(user, head);
  // The lowest bit of a link marks a priority-inheriting futex.
  const entryAt = (link: number): number => link - (link % 2);
  const release = (link: number): void => {
    const address = entryAt(link) + futexOffset;
    if (address % 4 === 0) abandon(thread, address, link % 2 === 1, link === pending);
  };
  let link = first;
  for (let count = 0; entryAt(link) !== head && count < ROBUST_LIST_LIMIT; count++) {
    if (entryAt(link) !== entryAt(pending)) release(link);
    link = readLong(user, entryAt(link));
  }
  if (pending) release(pending);
}

function clearTid(thread: FutexUser): void {
  thread.memory.write32(thread.clearTid, 0);
  thread.kernel.futexes.wake(key.set(thread, thread.clearTid, false), 1);
}

function ignoringFaults(step: (thread: FutexUser) => void, thread: FutexUser): void {
  try {
    step(thread);
  } catch (fault) {
    if (!(fault instanceof Fault)) throw fault;
  }
}
