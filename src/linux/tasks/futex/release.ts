import { Fault } from "../../../cpu/index.js";
import type { Thread } from "../thread.js";
import { abandon } from "./owned.js";
import { FutexKey } from "./table.js";

/** Linux follows no more links than this, so that a circular list does no harm. */
const ROBUST_LIST_LIMIT = 2048;

const key = new FutexKey();

/** Lets other threads know that this one is leaving its address space, by ending or by `execve`. */
export function releaseFutexes(thread: Thread): void {
  thread.futexWaiter.leave();
  if (thread.robustList) ignoringFaults(releaseRobustList, thread);
  if (thread.clearTid) ignoringFaults(clearTid, thread);
  thread.robustList = 0;
  thread.clearTid = 0;
}

function releaseRobustList(thread: Thread): void {
  const { memory, robustList: head } = thread;
  const futexOffset = memory.read32(head + 4);
  const pending = memory.read32(head + 8);
  // The lowest bit of a link marks a priority-inheriting futex.
  const entryAt = (link: number): number => (link & ~1) >>> 0;
  const release = (link: number): void => {
    const address = (entryAt(link) + futexOffset) >>> 0;
    if (address % 4 === 0) abandon(thread, address, (link & 1) === 1, link === pending);
  };
  let link = memory.read32(head);
  for (let count = 0; entryAt(link) !== head && count < ROBUST_LIST_LIMIT; count++) {
    if (entryAt(link) !== entryAt(pending)) release(link);
    link = memory.read32(entryAt(link));
  }
  if (pending) release(pending);
}

function clearTid(thread: Thread): void {
  thread.memory.write32(thread.clearTid, 0);
  thread.kernel.futexes.wake(key.set(thread, thread.clearTid, false), 1);
}

function ignoringFaults(step: (thread: Thread) => void, thread: Thread): void {
  try {
    step(thread);
  } catch (fault) {
    if (!(fault instanceof Fault)) throw fault;
  }
}
