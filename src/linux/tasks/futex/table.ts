import { filePosition } from "../../memory/mapping.js";
import type { FutexUser } from "./user.js";
import type { FutexWaiter } from "./waiter.js";

const FIRST_BUCKET_BITS = 12;
export const ANY_BITS = -1;

/** Names a futex: a place in an address space, or in a file if processes share the memory. */
export class FutexKey {
  owner: object = this;
  position = 0;

  /** Keys are reused to avoid an allocation for every contended lock. */
  set(thread: FutexUser, address: number, isPrivate: boolean): FutexKey {
    const { space } = thread.process;
    const mapping = isPrivate || space.map.sharedSize === 0 ? undefined : space.map.at(address);
    const file = mapping?.shared ? mapping.file : undefined;
    this.owner = file ? file.identity : space;
    this.position = mapping && file ? filePosition(mapping, address) : address;
    return this;
  }

  equals(other: FutexKey): boolean {
    return this.position === other.position && this.owner === other.owner;
  }

  /** Use the high bits of this hash, which are the well-mixed ones. */
  get hash(): number {
    return Math.imul(this.position ^ (this.position / 2 ** 32), 0x9e3779b1);
  }
}

type Buckets = (FutexWaiter | undefined)[];

function emptyBuckets(bits: number): Buckets {
  return new Array(1 << bits).fill(undefined);
}

/** Every thread that waits on a futex, in hash chains that keep the order of arrival. It grows to keep them short. */
export class FutexTable {
  private bits = FIRST_BUCKET_BITS;
  private heads = emptyBuckets(this.bits);
  private tails = emptyBuckets(this.bits);
  private count = 0;

  add(waiter: FutexWaiter): void {
    if (this.count === this.heads.length) this.grow();
    this.count++;
    const bucket = this.bucketOf(waiter.key);
    const tail = this.tails[bucket];
    if (tail) tail.next = waiter;
    else this.heads[bucket] = waiter;
    this.tails[bucket] = waiter;
    waiter.previous = tail;
    waiter.isListed = true;
  }

  remove(waiter: FutexWaiter): void {
    if (!waiter.isListed) return;
    const { previous, next, key } = waiter;
    if (previous) previous.next = next;
    else this.heads[this.bucketOf(key)] = next;
    if (next) next.previous = previous;
    else this.tails[this.bucketOf(key)] = previous;
    waiter.previous = waiter.next = undefined;
    waiter.isListed = false;
    this.count--;
  }

  first(key: FutexKey): FutexWaiter | undefined {
    let waiter = this.heads[this.bucketOf(key)];
    while (waiter && !waiter.key.equals(key)) waiter = waiter.next;
    return waiter;
  }

  /** Wakes up to `count` waiters, but like Linux at least one. Returns how many. */
  wake(key: FutexKey, count: number, bits: number = ANY_BITS): number {
    let woken = 0;
    for (let waiter = this.heads[this.bucketOf(key)]; waiter; ) {
      const { next } = waiter;
      if (waiter.bits & bits && waiter.key.equals(key)) {
        waiter.release();
        if (++woken >= count) break;
      }
      waiter = next;
    }
    return woken;
  }

  /** Moves up to `count` waiters to the futex at `address`. Returns how many. */
  requeue(from: FutexKey, to: FutexKey, address: number, count: number): number {
    const moving: FutexWaiter[] = [];
    for (let waiter = this.first(from); waiter && moving.length < count; waiter = waiter.next) {
      if (waiter.key.equals(from)) moving.push(waiter);
    }
    for (const waiter of moving) {
      this.remove(waiter);
      Object.assign(waiter.key, to);
      waiter.address = address;
      this.add(waiter);
    }
    return moving.length;
  }

  private bucketOf(key: FutexKey): number {
    return key.hash >>> (32 - this.bits);
  }

  private grow(): void {
    const waiters: FutexWaiter[] = [];
    for (const head of this.heads) for (let waiter = head; waiter; waiter = waiter.next) waiters.push(waiter);
    for (const waiter of waiters) this.remove(waiter);
    this.bits++;
    this.heads = emptyBuckets(this.bits);
    this.tails = emptyBuckets(this.bits);
    for (const waiter of waiters) this.add(waiter);
  }
}
