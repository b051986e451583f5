import { PAGE_SHIFT, PAGE_SIZE } from "../../cpu/index.js";

/** The pages of one memory that may ever have been written. The host keeps them for as long as that memory lives. */
export class Footprint {
  /** In bytes. */
  size = 0;
  private readonly pages = new Uint8Array(2 ** 32 / PAGE_SIZE);

  /** Returns by how many bytes it grew. */
  include(start: number, end: number): number {
    if (end - start === PAGE_SIZE) return this.includePage(start >>> PAGE_SHIFT);
    const range = this.pages.subarray(start >>> PAGE_SHIFT, end / PAGE_SIZE);
    let added = 0;
    for (let from = range.indexOf(0); from >= 0; from = range.indexOf(0, from)) {
      const next = range.indexOf(1, from);
      const to = next < 0 ? range.length : next;
      range.fill(1, from, to);
      added += (to - from) * PAGE_SIZE;
    }
    this.size += added;
    return added;
  }

  private includePage(page: number): number {
    if (this.pages[page]) return 0;
    this.pages[page] = 1;
    this.size += PAGE_SIZE;
    return PAGE_SIZE;
  }
}
