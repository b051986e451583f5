import { DIRECT_LIMITS, GUEST_BASE, PAGE_SHIFT, PAGE_SIZE, READ_LIMITS, WRITE_LIMITS } from "../base/layout.js";

/**
 * A 64-bit address space has too many pages for each to have an entry, so its TLB is a direct-mapped cache.
 *
 * An entry starts with the 64-bit address of a *window* of two pages, and an access is allowed if it lies within that
 * window. So one comparison tells both that the entry is for this page and that the access does not run too far. The
 * window is the page and the next one. If accesses may not run on into the next, it is the page before and the page
 * itself.
 *
 * A page's *addend* is what to add to the low 32 bits of an address on it to get the index in guest memory.
 */
export interface TlbFormat {
  /** Where the tables for reads and for writes start in WebAssembly memory. */
  readonly read: number;
  readonly write: number;
  readonly entrySize: number;
  /** An entry is chosen by the low TLB_BITS of the page's number. If this is set, the next TLB_BITS are xored in. */
  readonly folds: boolean;
}

export const TLB_BITS = 18;
export const TLB_REACH = 2 * PAGE_SIZE;

/**
 * The TLB for any page. It folds because allocators place their regions at large powers of two, which would collide.
 */
export const GENERAL_TLB: TlbFormat = { read: READ_LIMITS, write: WRITE_LIMITS, entrySize: 16, folds: true };
/** Where in each of its entries the addend is. */
export const ADDEND_OFFSET = 8;

/** A quicker TLB that stores no addends. Compiled code uses it for as long as every page has DIRECT_ADDEND. */
export const DIRECT_TLB: TlbFormat = {
  read: DIRECT_LIMITS.start,
  write: DIRECT_LIMITS.start + DIRECT_LIMITS.size / 2,
  entrySize: 8,
  folds: false,
};
/** With 0, a stack at the top of the address space would lie beyond guest memory, which ends short of 4 GiB. */
export const DIRECT_ADDEND = 64 << 20;

const ENTRIES = 1 << TLB_BITS;
const PAGES_IN_32_BITS = 2 ** 32 / PAGE_SIZE;

/**
 * An entry of zeros is empty, but its window would allow accesses to the first two pages. So the entries of those pages
 * have a window elsewhere when they are empty, and the pages themselves are never entered.
 */
const NEAR_ZERO = TLB_REACH / PAGE_SIZE;
const FAR_FROM_ZERO = 0x100 * PAGE_SIZE;

/** Where a page's entry is in its table. */
export function tlbOffset({ entrySize, folds }: TlbFormat, page: number): number {
  return ((folds ? page ^ (page / ENTRIES) : page) & (ENTRIES - 1)) * entrySize;
}

export function addendOf(page: number, frame: number): number {
  return (frame - page) << PAGE_SHIFT;
}

/**
 * JavaScript's view of one table. It runs for each page that a program touches, mostly unoptimised, so it makes few
 * calls.
 */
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
   * `isContinued` says that accesses may run on from the page before into this one, and `continues` from this one into
   * the next. Returns whether another page was pushed out.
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
