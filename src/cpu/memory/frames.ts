import { ADDRESS_LIMIT, PAGE_SIZE } from "../base/layout.js";
import { DIRECT_ADDEND } from "./tlb.js";

/** Pages are given frames a group at a time. */
export const GROUP_PAGES = 512;

/** The decoder reads a little beyond the end of a page, so the last frame stays free. */
const FRAME_COUNT = ADDRESS_LIMIT / PAGE_SIZE - 1;
/** The frames after the last home go first to pages that have no home. */
const HOME_COUNT = Math.floor(FRAME_COUNT / GROUP_PAGES);
const GROUPS_IN_32_BITS = 2 ** 32 / PAGE_SIZE / GROUP_PAGES;
const DIRECT_GROUPS = DIRECT_ADDEND / PAGE_SIZE / GROUP_PAGES;

export const NONE = -1;

/**
 * Which frames (page-sized pieces of WebAssembly memory) are taken. A *home* is a run of frames set aside for one group
 * of pages, so that neighbouring pages get neighbouring frames in whatever order they are touched. When no home is
 * left, pages borrow free frames from other homes, so all frames can be used however thinly the pages are spread.
 */
export class Frames {
  private readonly taken = new Uint8Array(FRAME_COUNT);
  private readonly claimed = new Uint8Array(HOME_COUNT);
  private freeHomes = HOME_COUNT;
  private searchFrom = HOME_COUNT * GROUP_PAGES;

  isFree(frame: number): boolean {
    return this.taken[frame] === 0;
  }

  take(frame: number): void {
    this.taken[frame] = 1;
  }

  release(frame: number): void {
    this.taken[frame] = 0;
  }

  /** The first of `count` free frames in a row, or NONE. */
  findFree(count: number): number {
    const { taken } = this;
    for (const start of [this.searchFrom, 0]) {
      for (let first = taken.indexOf(0, start); first >= 0 && first + count <= FRAME_COUNT; ) {
        const obstacle = taken.subarray(first, first + count).lastIndexOf(1);
        if (obstacle < 0) {
          this.searchFrom = first;
          return first;
        }
        first = taken.indexOf(0, first + obstacle);
      }
    }
    return NONE;
  }

  /**
   * Takes a home for a group: `wanted`, or else the one that gives it DIRECT_ADDEND, or else one with room around it.
   */
  claimHome(group: number, wanted: number): number {
    if (this.freeHomes === 0) return NONE;
    const home =
      [wanted, (group + DIRECT_GROUPS) % GROUPS_IN_32_BITS].find((one) => this.claimed[one] === 0) ??
      this.roomiestHome();
    this.claimed[home] = 1;
    this.freeHomes--;
    return home;
  }

  releaseHome(home: number): void {
    if (home === NONE) return;
    this.claimed[home] = 0;
    this.freeHomes++;
  }

  private roomiestHome(): number {
    let [middle, widest] = [NONE, 0];
    for (let home = 0, run = 0; home < HOME_COUNT; home++) {
      run = this.claimed[home] ? 0 : run + 1;
      if (run > widest) [middle, widest] = [home - (run >> 1), run];
    }
    return middle;
  }
}
