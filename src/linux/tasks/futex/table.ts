import { filePosition } from "../../memory/mapping.js";
import type { FutexUser } from "./user.js";
import type { FutexWaiter } from "./waiter.js";

const BUCKET_BITS = 12;
export const ANY_BITS = -1;

/** Names a futex: a place in an address space, or in a file if processes share the memory. */
export class FutexKey {
  owner: object = this;
  position = 0;

  /** Keys are refilled, not created, since every contended lock comes this way. */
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

  get bucket(): number {
    return Math.imul(this.position, 0x9e3779b1) >>> (32 - BUCKET_BITS);
  }
}

/** Every thread that waits on a futex, in hash chains that keep the order of arrival. */
export class FutexTable {
  private readonly heads: (FutexWaiter | undefined)[] = new Array(1 << BUCKET_BITS).fill(undefined);
  private readonly tails: (FutexWaiter | undefined)[] = new Array(1 << BUCKET_BITS).fill(undefined);

  add(waiter: FutexWaiter): void {
    const { bucket } = waiter.key;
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
    else this.heads[key.bucket] = next;
    if (next) next.previous = previous;
    else this.tails[key.bucket] = previous;
    waiter.previous = waiter.next = undefined;
    waiter.isListed = false;
  }

  first(key: FutexKey): FutexWaiter | undefined {
    let waiter = this.heads[key.bucket];
    while (waiter && !waiter.key.equals(key)) waiter = waiter.next;
    return waiter;
  }

  /** Wakes up to `count` waiters, but like Linux at least one. Returns how many. */
  wake(key: FutexKey, count: number, bits: number = ANY_BITS): number {
    let woken = 0;
    for (let waiter = this.heads[key.bucket]; waiter; ) {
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
}
