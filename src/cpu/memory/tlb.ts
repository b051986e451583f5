import { highHalf, joinAddress } from "../address.js";
import { DIRECT_LIMITS, PAGE_SHIFT, PAGE_SIZE, READ_LIMITS, WRITE_LIMITS } from "../layout.js";

/**
 * A wide CPU's tables of limits are direct-mapped caches of pages. An entry starts with a 64-bit limit, which also tells
 * which page it is for: an access is allowed if it ends at most TLB_REACH below the limit.
 */
export interface TlbFormat {
  /** Where the tables start. */
  readonly read: number;
  readonly write: number;
  readonly entrySize: number;
  /** An entry's number is the low TLB_BITS of the page's number; if this is set, xor the next so many. */
  readonly folds: boolean;
}

export const TLB_BITS = 18;
export const TLB_REACH = 2 * PAGE_SIZE;

/** For any page. It folds because allocators use far, round strides. */
export const GENERAL_TLB: TlbFormat = { read: READ_LIMITS, write: WRITE_LIMITS, entrySize: 16, folds: true };
/** Where its entries have the *displacement*: what to add to the low half of an address to get its index in guest memory. */
export const DISPLACEMENT = 8;

/** For pages with DIRECT_DISPLACEMENT. While all have that, compiled code uses these tables, which is quicker. */
export const DIRECT_TLB: TlbFormat = {
  read: DIRECT_LIMITS.start,
  write: DIRECT_LIMITS.start + DIRECT_LIMITS.size / 2,
  entrySize: 8,
  folds: false,
};
/** It brings a stack at the very top of the address space into guest memory, which ends short of 4 GiB. */
export const DIRECT_DISPLACEMENT = 64 << 20;

const ENTRIES = 1 << TLB_BITS;

/**
 * Addresses just below 0 map to a few entries at one end, where a limit near 0 would admit them. So those entries hold
 * another when empty, and the first few pages are never entered.
 */
const NEAR_ZERO = 4;
const FAR_FROM_ZERO = 0x100 * PAGE_SIZE;

/** Where a page's entry is in its table. */
export function tlbOffset({ entrySize, folds }: TlbFormat, page: number): number {
  return ((folds ? page ^ Math.floor(page / ENTRIES) : page) & (ENTRIES - 1)) * entrySize;
}

export function displacementOf(page: number, frame: number): number {
  return (frame - page) << PAGE_SHIFT;
}

/** JavaScript's view of one table. */
export class Tlb {
  private readonly words: Int32Array;
  /** The word at which the entries for addresses just below 0 start. */
  private readonly nearZero: number;

  constructor(
    buffer: ArrayBuffer,
    private readonly format: TlbFormat,
    table: "read" | "write",
  ) {
    this.words = new Int32Array(buffer, format[table], (ENTRIES * format.entrySize) / 4);
    this.nearZero = Math.min(this.entryOf(-1), this.entryOf(-NEAR_ZERO));
    for (let page = -NEAR_ZERO; page < 0; page++) this.empty(this.entryOf(page));
  }

  has(page: number): boolean {
    const pages = this.limitAt(this.entryOf(page)) / PAGE_SIZE - page;
    return pages === 1 || pages === 2;
  }

  /** Whether entering a page would push out another. */
  clashes(page: number): boolean {
    const at = this.entryOf(page);
    return this.limitAt(at) !== this.emptyLimit(at) && !this.has(page);
  }

  /** The flags say whether accesses can run on into the page, and out of it: the neighbour is in the frame beside it. */
  enter(page: number, frame: number, isContinued: boolean, continues: boolean): void {
    if (page < NEAR_ZERO) return;
    this.setLimit(page, continues);
    if (this.format.entrySize > DISPLACEMENT)
      this.words[this.entryOf(page) + DISPLACEMENT / 4] = displacementOf(page, frame);
    if (isContinued && this.has(page - 1)) this.setLimit(page - 1, true);
  }

  drop(page: number): void {
    if (this.has(page)) this.empty(this.entryOf(page));
    if (this.has(page - 1)) this.setLimit(page - 1, false);
  }

  private entryOf(page: number): number {
    return tlbOffset(this.format, page) >> 2;
  }

  private limitAt(at: number): number {
    return joinAddress(this.words[at], this.words[at + 1]);
  }

  private setLimit(page: number, continues: boolean): void {
    const at = this.entryOf(page);
    const limit = (page + (continues ? 2 : 1)) * PAGE_SIZE;
    this.words[at] = limit;
    this.words[at + 1] = highHalf(limit);
  }

  private empty(at: number): void {
    this.words[at] = this.emptyLimit(at);
    this.words[at + 1] = 0;
  }

  private emptyLimit(at: number): number {
    return (at - this.nearZero) >>> 0 < (NEAR_ZERO * this.format.entrySize) / 4 ? FAR_FROM_ZERO : 0;
  }
}
