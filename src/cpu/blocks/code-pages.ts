// Supports self-modifying code: a write to guest code discards the translations that were made from it.

import { pageOf } from "../base/address.js";
import { PAGE_SIZE } from "../base/layout.js";
import type { GuestMemory } from "../memory/guest-memory.js";

/** Something made from guest code. `discard` may be called more than once. */
export interface Translation {
  /** The start and end addresses, in turn, of the bytes that it was made from. */
  readonly ranges: readonly number[];
  discard(): void;
}

interface CodePage {
  readonly translations: Set<Translation>;
  /** 1 for each byte of translated code, so that data on the same page can be written. The first write creates it. */
  fetched?: Uint8Array;
  /** How many stores to it the guest has made. */
  stores: number;
}

/** The interpreter's own blocks, which are too many to be a `Translation` each. */
export interface PageBlocks {
  /** Reports the ranges of the page's blocks that it has not reported before. */
  reportNew(page: number, report: (start: number, end: number) => void): void;
  /** Discards the page's blocks that overlap a range. Returns whether there were any. */
  discardWithin(page: number, start: number, end: number): boolean;
  forgetPage(page: number): void;
}

const PAGE_ENTRY_BYTES = 512;
const FIRST_THRESHOLD = 8;

/** Which translations came from which guest bytes. Pages are named by their number. */
export class CodePages {
  private readonly pages = new Map<number, CodePage>();
  /** How many stores a page must take before it is discarded again. */
  private readonly thresholds = new Map<number, number>();

  constructor(
    private readonly memory: GuestMemory,
    private readonly blocks: PageBlocks,
  ) {}

  /** About how many bytes it takes, at most. */
  get size(): number {
    return this.pages.size * (PAGE_SIZE + PAGE_ENTRY_BYTES);
  }

  /** Throws a `Fault` unless the page can be executed. */
  watch(index: number): CodePage {
    let page = this.pages.get(index);
    if (!page) {
      this.memory.watchCode(index * PAGE_SIZE);
      page = { translations: new Set(), stores: 0 };
      this.pages.set(index, page);
    }
    return page;
  }

  add(translation: Translation): void {
    eachPage(translation.ranges, (index, from, to) => {
      const page = this.watch(index);
      page.fetched?.fill(1, from, to);
      page.translations.add(translation);
    });
  }

  remove(translation: Translation): void {
    eachPage(translation.ranges, (index) => this.pages.get(index)?.translations.delete(translation));
  }

  has(address: number): boolean {
    return this.pages.has(pageOf(address));
  }

  /** Discards what was made from a range within one page, and tells whether anything was. */
  invalidate(address: number, length: number): boolean {
    const index = pageOf(address);
    const page = this.pages.get(index);
    if (!page) return false;
    if (length === PAGE_SIZE) {
      this.pages.delete(index);
      for (const translation of page.translations) translation.discard();
      this.blocks.forgetPage(index);
      return true;
    }
    const from = address % PAGE_SIZE;
    const fetched = this.fetchedFrom(index, page);
    let isCode = false;
    for (let offset = from; offset < from + length && !isCode; offset++) isCode = fetched[offset] !== 0;
    if (!isCode) return false;

    fetched.fill(0, from, from + length);
    const overlapping = [...page.translations].filter(({ ranges }) => overlaps(ranges, address, address + length));
    for (const translation of overlapping) translation.discard();
    return this.blocks.discardWithin(index, address, address + length) || overlapping.length > 0;
  }

  /**
   * Counts a store to a page of code. Such stores are slow, and a guest's JIT compiler makes hundreds in a row, so it
   * is cheaper to discard the page's code and translate it again later. The threshold doubles each time, in case the
   * page mixes code and data.
   */
  discardIfOftenWritten(address: number): boolean {
    const index = pageOf(address);
    const page = this.pages.get(index);
    const threshold = this.thresholds.get(index) ?? FIRST_THRESHOLD;
    if (!page || ++page.stores < threshold) return false;
    this.thresholds.set(index, 2 * threshold);
    return this.invalidate(index * PAGE_SIZE, PAGE_SIZE);
  }

  /** Discards all translations. The caller must clear the interpreter's blocks. */
  clear(): void {
    for (const page of this.pages.values()) for (const translation of page.translations) translation.discard();
    this.pages.clear();
    this.thresholds.clear();
  }

  private fetchedFrom(index: number, page: CodePage): Uint8Array {
    const isNew = !page.fetched;
    page.fetched ??= new Uint8Array(PAGE_SIZE);
    const { fetched } = page;
    const base = index * PAGE_SIZE;
    const mark = (start: number, end: number): void => {
      if (end > base) fetched.fill(1, Math.max(start - base, 0), end - base);
    };
    for (const { ranges } of isNew ? page.translations : []) {
      for (let i = 0; i < ranges.length; i += 2) mark(ranges[i], ranges[i + 1]);
    }
    this.blocks.reportNew(index, mark);
    return fetched;
  }
}

function eachPage(ranges: readonly number[], visit: (index: number, from: number, to: number) => void): void {
  for (let i = 0; i < ranges.length; i += 2) {
    for (let index = pageOf(ranges[i]); index * PAGE_SIZE < ranges[i + 1]; index++) {
      const base = index * PAGE_SIZE;
      visit(index, Math.max(ranges[i] - base, 0), Math.min(ranges[i + 1] - base, PAGE_SIZE));
    }
  }
}

function overlaps(ranges: readonly number[], start: number, end: number): boolean {
  for (let i = 0; i < ranges.length; i += 2) if (ranges[i] < end && start < ranges[i + 1]) return true;
  return false;
}
