// What a memory keeps of a page, in one byte: its rights, and these bits.

import { EXECUTE, READ, WRITE } from "./guest-memory.js";

export const RIGHTS = READ | WRITE | EXECUTE;

/** The page's contents are still to come from the pager. */
export const DEFERRED = 8;
/** The page may hold bytes other than zero. */
export const USED = 16;
/** The page was written since `takeDirty` last saw it. */
export const DIRTY = 32;
/** Code was translated from the page. */
export const CODE = 64;
/** The page may have entries in the limit tables. */
export const CACHED = 128;

/** Whether translated code may write to the page without telling anyone. */
export function isFreelyWritable(state: number): boolean {
  return (state & (WRITE | DIRTY | CODE)) === (WRITE | DIRTY);
}

export function requireWithin(start: number, length: number, limit: number): void {
  if (start < 0 || start + length > limit) throw new RangeError("range lies outside the address space");
}
