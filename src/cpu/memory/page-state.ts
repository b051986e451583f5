// What a memory keeps of a page, in one byte: its rights, and five flags.

export const READ = 1;
export const WRITE = 2;
export const EXECUTE = 4;
export const RIGHTS = READ | WRITE | EXECUTE;

/** The page is not present, and its contents will come from the pager instead of being zeros. */
export const DEFERRED = 8;
/**
 * The page was touched since it was last discarded, so it has a frame and may be in the TLB. The next three imply this.
 */
export const PRESENT = 16;
/** The page may hold bytes other than zero. */
export const USED = 32;
/** The page was written since `takeDirty` last saw it. */
export const DIRTY = 64;
/** Code was translated from the page. */
export const CODE = 128;

/** Whether translated code may write to the page without telling anyone. */
export function isFreelyWritable(state: number): boolean {
  return (state & (WRITE | DIRTY | CODE)) === (WRITE | DIRTY);
}
