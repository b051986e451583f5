import { PAGE_SHIFT, PAGE_SIZE } from "../../cpu/index.js";

/** The pages of one memory that may ever have been written. The host keeps them for as long as that memory lives. */
export class Footprint {
  /** In bytes. */
  size = 0;
  private readonly pages = new Uint8Array(2 ** 32 / PAGE_SIZE);

  /** Returns by how many bytes it grew. */
  include(start: number, end: number): number {
    const { pages } = this;
    let added = 0;
    for (let page = start >>> PAGE_SHIFT, last = end / PAGE_SIZE; page < last; page++) {
      added += pages[page] ? 0 : PAGE_SIZE;
      pages[page] = 1;
    }
    this.size += added;
    return added;
  }
}
