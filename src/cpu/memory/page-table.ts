import { Frames, GROUP_PAGES, NONE } from "./frames.js";
import { PRESENT } from "./page-state.js";
import { type Range, RangeTree } from "./range-tree.js";

/** A new group looks this far for another, and asks for the home that gives both the same TLB addend. */
const NEARBY_GROUPS = 64;

/** An entry has the page's state in its low byte, and the number of its frame above that. */
const FRAME_SHIFT = 8;
export const STATE_BITS = 0xff;

/** GROUP_PAGES pages in a row, of which `count` have frames. */
interface Group extends Range {
  readonly entries: Int32Array;
  readonly home: number;
  count: number;
}

export function frameOf(entry: number): number {
  return entry >> FRAME_SHIFT;
}

/** The pages that have frames. The entry of any other is 0. */
export class PageTable {
  private readonly frames = new Frames();
  private readonly groups = new Map<number, Group>();
  /** The same groups, for searches by range. */
  private readonly ordered = new RangeTree<Group>();
  private lastNumber = NONE;
  private lastGroup: Group | undefined;

  get isEmpty(): boolean {
    return this.groups.size === 0;
  }

  get(page: number): number {
    return this.groupOf(page)?.entries[page & (GROUP_PAGES - 1)] ?? 0;
  }

  /** Of a page that has a frame. */
  setState(page: number, state: number): void {
    const { entries } = this.groupOf(page) as Group;
    const index = page & (GROUP_PAGES - 1);
    entries[index] = (entries[index] & ~STATE_BITS) | state;
  }

  /** Gives a page a frame, and returns its entry, which is 0 if there is none left. */
  add(page: number, state: number): number {
    const { frames } = this;
    const group = this.groupOf(page) ?? this.addGroup(Math.floor(page / GROUP_PAGES));
    const index = page & (GROUP_PAGES - 1);
    let frame = group.home === NONE ? NONE : group.home * GROUP_PAGES + index;
    if (!frames.isFree(frame)) frame = this.frameBeside(page, -1) ?? this.frameBeside(page, 1) ?? frames.findFree(1);
    if (frame !== NONE) {
      group.count++;
      this.place(page, frame, state);
    } else if (group.count === 0) this.removeGroup(page);
    return group.entries[index];
  }

  remove(page: number): void {
    const group = this.groupOf(page) as Group;
    this.frames.release(frameOf(this.get(page)));
    group.entries[page & (GROUP_PAGES - 1)] = 0;
    if (--group.count === 0) this.removeGroup(page);
  }

  /** Gives a page another frame, which must be free. */
  move(page: number, frame: number): void {
    const entry = this.get(page);
    this.frames.release(frameOf(entry));
    this.place(page, frame, entry & STATE_BITS);
  }

  /**
   * The first of `count` frames in a row that these pages could move to, or NONE. Rows that need few moves come first.
   */
  rowFor(first: number, count: number): number {
    const fits = (start: number): boolean => {
      for (let index = 0; index < count; index++) {
        if (frameOf(this.get(first + index)) !== start + index && !this.frames.isFree(start + index)) return false;
      }
      return true;
    };
    const kept = [0, count - 1].map((index) => frameOf(this.get(first + index)) - index);
    return kept.find(fits) ?? this.frames.findFree(count);
  }

  /** The pages from `first` up to `end` that have frames, in order. */
  within(first: number, end: number): number[] {
    const pages: number[] = [];
    for (const { start, entries } of this.ordered.overlapping(first, end)) {
      const last = Math.min(end - start, GROUP_PAGES) | 0;
      for (let index = Math.max(first - start, 0) | 0; index < last; index++)
        if (entries[index]) pages.push(start + index);
    }
    return pages;
  }

  private groupOf(page: number): Group | undefined {
    const number = Math.floor(page / GROUP_PAGES);
    if (number !== this.lastNumber) {
      this.lastNumber = number;
      this.lastGroup = this.groups.get(number);
    }
    return this.lastGroup;
  }

  private place(page: number, frame: number, state: number): void {
    this.frames.take(frame);
    (this.groupOf(page) as Group).entries[page & (GROUP_PAGES - 1)] = (frame << FRAME_SHIFT) | PRESENT | state;
  }

  private frameBeside(page: number, side: number): number | undefined {
    const neighbour = this.get(page + side);
    const frame = frameOf(neighbour) - side;
    return neighbour && this.frames.isFree(frame) ? frame : undefined;
  }

  private addGroup(number: number): Group {
    const home = this.frames.claimHome(number, this.homeInLine(number));
    const start = number * GROUP_PAGES;
    this.lastGroup = { start, end: start + GROUP_PAGES, entries: new Int32Array(GROUP_PAGES), home, count: 0 };
    this.ordered.add(this.lastGroup);
    this.groups.set(number, this.lastGroup);
    return this.lastGroup;
  }

  private removeGroup(page: number): void {
    const group = this.groupOf(page) as Group;
    this.frames.releaseHome(group.home);
    this.ordered.remove(group);
    this.groups.delete(this.lastNumber);
    this.lastGroup = undefined;
  }

  private homeInLine(number: number): number {
    for (let step = 1; Math.abs(step) <= NEARBY_GROUPS; step = step > 0 ? -step : 1 - step) {
      const home = this.groups.get(number - step)?.home ?? NONE;
      if (home !== NONE) return home + step;
    }
    return NONE;
  }
}
