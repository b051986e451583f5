import { highHalf, joinAddress } from "../address.js";
import { PAGE_SHIFT, PAGE_SIZE } from "../layout.js";

/**
 * A wide CPU's table of limits is a direct-mapped cache of pages. An entry holds a 64-bit limit, which also tells which
 * page it is for: an access is allowed if it ends at most `reach` below the limit. Adding the displacement to the low
 * half of the address then gives its index in guest memory.
 */
export const TLB = {
  limit: 0,
  displacement: 8,
  entrySize: 16,
  /** An entry's number is this many bits of the page's number, xor the next so many. Allocators use far, round strides. */
  indexBits: 18,
  reach: 2 * PAGE_SIZE,
} as const;

const ENTRIES = 1 << TLB.indexBits;
const ENTRY_WORDS = TLB.entrySize / 4;

/**
 * Addresses just below 0 map to the first few entries, where a limit near 0 would admit them. So those entries hold
 * another when empty, and the first few pages are never entered.
 */
const NEAR_ZERO_ENTRIES = 4;
const FAR_FROM_ZERO = 0x100 * PAGE_SIZE;

/** Where a page's entry is in its table. */
export function tlbOffset(page: number): number {
  return ((page ^ Math.floor(page / ENTRIES)) & (ENTRIES - 1)) * TLB.entrySize;
}

/** JavaScript's view of one such table. */
export class Tlb {
  private readonly words: Int32Array;

  constructor(buffer: ArrayBuffer, start: number) {
    this.words = new Int32Array(buffer, start, ENTRIES * ENTRY_WORDS);
    for (let entry = 0; entry < NEAR_ZERO_ENTRIES; entry++) this.empty(entry * ENTRY_WORDS);
  }

  has(page: number): boolean {
    const at = tlbOffset(page) / 4;
    const pages = joinAddress(this.words[at], this.words[at + 1]) / PAGE_SIZE - page;
    return pages === 1 || pages === 2;
  }

  /** `continues` says that the next page allows the same access and is in the next frame. */
  enter(page: number, frame: number, continues: boolean): void {
    if (page < NEAR_ZERO_ENTRIES) return;
    this.setLimit(page, continues);
    this.words[(tlbOffset(page) + TLB.displacement) / 4] = (frame - page) << PAGE_SHIFT;
  }

  /** Says whether accesses that start on the page before may run on into this one. */
  setContinued(page: number, isContinued: boolean): void {
    if (this.has(page - 1)) this.setLimit(page - 1, isContinued);
  }

  drop(page: number): void {
    if (this.has(page)) this.empty(tlbOffset(page) / 4);
    this.setContinued(page, false);
  }

  private setLimit(page: number, continues: boolean): void {
    const at = tlbOffset(page) / 4;
    const limit = (page + (continues ? 2 : 1)) * PAGE_SIZE;
    this.words[at] = limit;
    this.words[at + 1] = highHalf(limit);
  }

  private empty(at: number): void {
    this.words[at] = at < NEAR_ZERO_ENTRIES * ENTRY_WORDS ? FAR_FROM_ZERO : 0;
    this.words[at + 1] = 0;
  }
}
