import type { Context } from "../context.js";
import { READ, WRITE } from "../memory.js";
import {
  BASE,
  CS,
  FIRST,
  FS,
  LAST,
  READ_SPAN,
  SELECTOR,
  segmentRecord,
  UNFLAT_SEGMENTS,
  WRITE_SPAN,
} from "./layout.js";

/** What `lar`, `lsl`, `verr` and `verw` can learn about a selector. */
export interface SelectorDescription {
  /** The descriptor's upper word. */
  readonly high: number;
  /** In bytes. */
  readonly limit: number;
  readonly readable: boolean;
  readonly writable: boolean;
}

/** The CPU holds no descriptor tables and no rules about selectors: it asks the thread's owner. */
export interface X86Owner {
  /**
   * The program loads a segment register, CS included. Either installs the segment with `setSegment`, or changes nothing
   * and throws a `Fault`: "protection", or the "exception" SEGMENT_NOT_PRESENT or STACK_FAULT. The CPU runs 32-bit code
   * only, so any other kind of code segment is to be refused.
   */
  loadSegment(segment: number, selector: number): void;
  /** Undefined if the selector names no descriptor that user code may see. */
  describeSelector(selector: number): SelectorDescription | undefined;
  /**
   * Offers a system call that is followed by `next`. Returning true means that it is done, and the CPU need not stop.
   * It must not change what is mapped.
   */
  serveInPlace?(number: number, next: number): boolean;
}

const WHOLE_SPACE = 2 ** 32;

/**
 * Installs a segment whose valid offsets are `first` to `last`, unsigned and inclusive. `rights` is READ, READ | WRITE,
 * or 0 for a null selector or execute-only code. Afterwards the CPU's mode must include `requiredMode`.
 */
export function setSegment(
  { words }: Context,
  segment: number,
  selector: number,
  base: number,
  first: number,
  last: number,
  rights: number,
): void {
  const record = segmentRecord(segment);
  const span = Math.max(0, last - first + 1);
  words[(record + SELECTOR) / 4] = selector;
  words[(record + BASE) / 4] = base;
  words[(record + FIRST) / 4] = first;
  words[(record + LAST) / 4] = last;
  setSpan(words, record + READ_SPAN, rights & READ ? span : 0);
  setSpan(words, record + WRITE_SPAN, rights & WRITE ? span : 0);
  if (segment >= FS) return;
  const flat = base === 0 && span === WHOLE_SPACE && rights === (segment === CS ? READ : READ | WRITE);
  words[UNFLAT_SEGMENTS / 4] = (words[UNFLAT_SEGMENTS / 4] & ~(1 << segment)) | (flat ? 0 : 1 << segment);
}

function setSpan(words: Int32Array, offset: number, span: number): void {
  words[offset / 4] = span;
  words[offset / 4 + 1] = span === WHOLE_SPACE ? 1 : 0;
}

export function getSelector({ words }: Context, segment: number): number {
  return words[(segmentRecord(segment) + SELECTOR) / 4];
}
