import { DIRECT_LIMITS, GUEST_BASE, PAGE_SHIFT, PAGE_SIZE, READ_LIMITS, WRITE_LIMITS } from "../layout.js";

/**
 * A wide CPU's tables of limits are direct-mapped caches of pages. An entry starts with the 64-bit address of a *window* of
 * TLB_REACH bytes, which also tells which page it is for: an access is allowed if it lies within the window. That is the
 * page and the next; or, where accesses cannot run on, the one before and the page.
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
/** Where its entries have the *addend*: what to add to the low half of an address to get its index in guest memory. */
export const ADDEND_OFFSET = 8;

/** For pages with DIRECT_ADDEND. While all have that, compiled code uses these tables, which is quicker. */
export const DIRECT_TLB: TlbFormat = {
  read: DIRECT_LIMITS.start,
  write: DIRECT_LIMITS.start + DIRECT_LIMITS.size / 2,
  entrySize: 8,
  folds: false,
};
/** It brings a stack at the very top of the address space into guest memory, which ends short of 4 GiB. */
export const DIRECT_ADDEND = 64 << 20;

const ENTRIES = 1 << TLB_BITS;
const PAGES_IN_32_BITS = 2 ** 32 / PAGE_SIZE;

/** An empty entry has its window at 0. So those of the pages there have another, and the pages are never entered. */
const NEAR_ZERO = TLB_REACH / PAGE_SIZE;
const FAR_FROM_ZERO = 0x100 * PAGE_SIZE;

/** Where a page's entry is in its table. */
export function tlbOffset({ entrySize, folds }: TlbFormat, page: number): number {
  return ((folds ? page ^ (page / ENTRIES) : page) & (ENTRIES - 1)) * entrySize;
}

export function addendOf(page: number, frame: number): number {
  return (frame - page) << PAGE_SHIFT;
}

/** JavaScript's view of one table. It runs for each page that a program touches, mostly unoptimised, so it makes few calls. */
export class Tlb {
  private readonly words: Int32Array;
  private readonly start: number;

  constructor(
    buffer: ArrayBuffer,
    private readonly format: TlbFormat,
    table: "read" | "write",
  ) {
    this.words = new Int32Array(buffer, 0, GUEST_BASE / 4);
    this.start = format[table];
    for (let page = 0; page < NEAR_ZERO; page++) this.words[this.entryOf(page)] = FAR_FROM_ZERO;
  }

  has(page: number): boolean {
    return this.holds(this.entryOf(page), page);
  }

  /**
   * The flags say whether accesses can run on into the page, and out of it: the neighbour is in the frame beside it.
   * Returns whether that pushed out another page.
   */
  enter(page: number, addend: number, isContinued: boolean, continues: boolean): boolean {
    if (page < NEAR_ZERO) return false;
    const { words } = this;
    const at = this.entryOf(page);
    const isEmpty = words[at + 1] === 0 && words[at] === this.emptyWindow(at);
    const clashes = !isEmpty && !this.holds(at, page);
    this.setWindow(at, continues ? page : page - 1);
    if (this.format.entrySize > ADDEND_OFFSET) words[at + ADDEND_OFFSET / 4] = addend;
    if (isContinued) this.moveWindowOf(page - 1, page - 1);
    return clashes;
  }

  drop(page: number): void {
    const at = this.entryOf(page);
    if (this.holds(at, page)) {
      this.words[at] = this.emptyWindow(at);
      this.words[at + 1] = 0;
    }
    this.moveWindowOf(page - 1, page - 2);
  }

  private entryOf(page: number): number {
    return (this.start + tlbOffset(this.format, page)) >> 2;
  }

  private holds(at: number, page: number): boolean {
    const distance = page - this.words[at + 1] * PAGES_IN_32_BITS - (this.words[at] >>> PAGE_SHIFT);
    return distance === 0 || distance === 1;
  }

  private moveWindowOf(page: number, firstPage: number): void {
    const at = this.entryOf(page);
    if (page >= NEAR_ZERO && this.holds(at, page)) this.setWindow(at, firstPage);
  }

  private setWindow(at: number, firstPage: number): void {
    this.words[at] = firstPage << PAGE_SHIFT;
    this.words[at + 1] = firstPage / PAGES_IN_32_BITS;
  }

  private emptyWindow(at: number): number {
    return 4 * at - this.start < NEAR_ZERO * this.format.entrySize ? FAR_FROM_ZERO : 0;
  }
}
