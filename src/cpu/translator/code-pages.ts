import { PAGE_SHIFT, PAGE_SIZE } from "../layout.js";
import type { GuestMemory } from "../memory.js";

/** Something made from guest code. It may be told more than once. */
export interface Translation {
  discard(): void;
}

interface CodePage {
  /** 1 for each byte that was fetched, so that data sharing a page with code can be written. */
  readonly fetched: Uint8Array;
  readonly translations: Set<Translation>;
}

/** Which translations came from which guest bytes. */
export class CodePages {
  private readonly pages = new Map<number, CodePage>();

  constructor(private readonly memory: GuestMemory) {}

  /** `ranges` lists start and end addresses in turn. */
  add(translation: Translation, ranges: readonly number[]): void {
    this.eachPage(ranges, (index, from, to) => {
      let page = this.pages.get(index);
      if (!page) {
        this.memory.watchCode(index * PAGE_SIZE);
        page = { fetched: new Uint8Array(PAGE_SIZE), translations: new Set() };
        this.pages.set(index, page);
      }
      page.fetched.fill(1, from, to);
      page.translations.add(translation);
    });
  }

  remove(translation: Translation, ranges: readonly number[]): void {
    this.eachPage(ranges, (index) => this.pages.get(index)?.translations.delete(translation));
  }

  has(address: number): boolean {
    return this.pages.has(address >>> PAGE_SHIFT);
  }

  /** Discards all that came from a page if the range within it holds code, and tells whether it did. */
  invalidate(address: number, length: number): boolean {
    const page = this.pages.get(address >>> PAGE_SHIFT);
    const offset = address % PAGE_SIZE;
    if (!page?.fetched.subarray(offset, offset + length).includes(1)) return false;
    this.pages.delete(address >>> PAGE_SHIFT);
    for (const translation of page.translations) translation.discard();
    return true;
  }

  invalidateAll(): void {
    for (const index of [...this.pages.keys()]) this.invalidate(index * PAGE_SIZE, PAGE_SIZE);
  }

  private eachPage(ranges: readonly number[], visit: (index: number, from: number, to: number) => void): void {
    for (let i = 0; i < ranges.length; i += 2) {
      for (let index = ranges[i] >>> PAGE_SHIFT; index * PAGE_SIZE < ranges[i + 1]; index++) {
        const base = index * PAGE_SIZE;
        visit(index, Math.max(ranges[i] - base, 0), Math.min(ranges[i + 1] - base, PAGE_SIZE));
      }
    }
  }
}
