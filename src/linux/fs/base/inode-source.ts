/** Gives the number and the time to each inode that a run keeps in memory. */
export interface InodeSource {
  /** Nanoseconds since 1970. */
  now(): bigint;
  nextNumber(): number;
}

const LAST_NUMBER = 0x7fffffff;

/** For the one inode that Linux gives to all eventfds, timerfds and the like. No other has its number. */
export const ANONYMOUS_INODE: InodeSource = { now: () => 0n, nextNumber: () => 1 };

/** Each run has its own, so that the numbers depend on nothing that came before. `realtime` is in milliseconds. */
export function createInodeSource(realtime: () => number): InodeSource {
  let last = 1;
  return {
    now: () => BigInt(Math.floor(realtime() * 1000)) * 1000n,
    nextNumber(): number {
      last = (last % LAST_NUMBER) + 1;
      return last;
    },
  };
}

/** Takes its numbers from `source`, but always gives the present time. */
export function frozenInTime(source: InodeSource): InodeSource {
  const time = source.now();
  return { now: () => time, nextNumber: source.nextNumber };
}
