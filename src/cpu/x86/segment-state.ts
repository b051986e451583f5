import { highHalf } from "../base/address.js";
import type { Context } from "../base/context.js";
import { READ, WRITE } from "../memory/guest-memory.js";
import {
  ALIGNMENT_CHECKED,
  BASE,
  BITS,
  CODE_16,
  CS,
  descriptorCacheOf,
  FIRST,
  FS,
  LAST,
  LEGACY_CODE,
  NEEDS_64_BIT_CPU,
  READ_SPAN,
  SELECTOR,
  SS,
  STACK_16,
  THREAD_MODE,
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
   * The program loads a segment register, CS included. Either installs the segment with `setSegment`, or changes
   * nothing and throws a `Fault`: "protection", or the "exception" SEGMENT_NOT_PRESENT or STACK_FAULT.
   */
  loadSegment(segment: number, selector: number): void;
  /** Undefined if the selector names no descriptor that user code may see. */
  describeSelector(selector: number): SelectorDescription | undefined;
  /**
   * Offers the owner a system call: `int $0x80`, or `syscall` if `isLong`. `next` is the address after it. Returning
   * true means that the call is done, and the CPU need not stop. It must not change what is mapped.
   */
  serveInPlace?(number: number, next: number, isLong: boolean): boolean;
  /** Whether 64-bit code may use `rdfsbase`, `wrfsbase` and the same for GS. */
  readonly allowsFsgsbase?: boolean;
  /** The program gives FS or GS a canonical base and keeps its selector. Installs that with `setSegment`. */
  writeBase?(segment: number, base: number): void;
}

export type SegmentBits = 16 | 32 | 64;

const WHOLE_SPACE = 2 ** 32;

/**
 * Installs a segment whose valid offsets are `first` to `last`, unsigned and inclusive. `rights` is READ, READ | WRITE,
 * or 0 for a null selector or execute-only code. `bits` is the width of the code in CS, or of the stack pointer for SS.
 * 64-bit code heeds only the bases of FS and GS, which are signed. Afterwards the CPU's mode must include
 * `requiredMode`.
 */
export function setSegment(
  context: Context,
  segment: number,
  selector: number,
  base: number,
  first: number,
  last: number,
  rights: number,
  bits: SegmentBits = 32,
): void {
  const { words } = context;
  const descriptor = descriptorCacheOf(segment);
  const span = Math.max(0, last - first + 1);
  words[(descriptor + SELECTOR) / 4] = selector;
  words[(descriptor + BITS) / 4] = bits;
  setBase(context, segment, base);
  words[(descriptor + FIRST) / 4] = first;
  words[(descriptor + LAST) / 4] = last;
  setSpan(words, descriptor + READ_SPAN, rights & READ ? span : 0);
  setSpan(words, descriptor + WRITE_SPAN, rights & WRITE ? span : 0);
  if (segment >= FS) return;
  const flat = base === 0 && span === WHOLE_SPACE && rights === (segment === CS ? READ : READ | WRITE);
  words[UNFLAT_SEGMENTS / 4] = (words[UNFLAT_SEGMENTS / 4] & ~(1 << segment)) | (flat ? 0 : 1 << segment);
  words[THREAD_MODE / 4] = threadMode(context);
}

/** For FS and GS, this can stand alone. */
export function setBase({ words }: Context, segment: number, base: number): void {
  const at = (descriptorCacheOf(segment) + BASE) / 4;
  words[at] = base;
  words[at + 1] = highHalf(base);
}

export function threadMode(context: Context): number {
  return widthMode(context) | (context.words[THREAD_MODE / 4] & ALIGNMENT_CHECKED);
}

function widthMode(context: Context): number {
  const code = codeBits(context);
  if (code === 64) return context.is64Bit ? 0 : NEEDS_64_BIT_CPU;
  const stack = context.words[(descriptorCacheOf(SS) + BITS) / 4];
  return (context.is64Bit ? LEGACY_CODE : 0) | (code === 16 ? CODE_16 : 0) | (stack === 16 ? STACK_16 : 0);
}

export function codeBits({ words }: Context): SegmentBits {
  return words[(descriptorCacheOf(CS) + BITS) / 4] as SegmentBits;
}

/** Whether a 32-bit CPU has reached 64-bit code. The thread makes no progress until `to64BitContext` moves it. */
export function needs64BitCpu({ words }: Context): boolean {
  return (words[THREAD_MODE / 4] & NEEDS_64_BIT_CPU) !== 0;
}

function setSpan(words: Int32Array, offset: number, span: number): void {
  words[offset / 4] = span;
  words[offset / 4 + 1] = span === WHOLE_SPACE ? 1 : 0;
}

export function getSelector({ words }: Context, segment: number): number {
  return words[(descriptorCacheOf(segment) + SELECTOR) / 4];
}
