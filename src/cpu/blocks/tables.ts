// The interpreter's hash tables. Each function gives the address of an entry, from the low half of a guest address.

import { BLOCK_BUCKETS, JUMP_CACHE, PAGE_CACHE, PAGE_SHIFT, ROOT_HINTS, type Table } from "../base/layout.js";
import { load32 } from "../codegen/procedure.js";
import type { FrontEnd } from "../ir/front-end.js";
import { type I32, type Int, i32, known } from "../ir/values.js";

const BUCKET_FOLD = 14;

function entry({ start, size }: Table, hash: I32, entrySize: number): I32 {
  return hash.and(size - entrySize).add(start);
}

export function threadModeOf({ threadMode }: FrontEnd): I32 {
  return threadMode === undefined ? i32(0) : load32(0, threadMode);
}

/** The head of a chain of decoded blocks. Those for one pc in different thread modes are in different chains. */
export function bucket(pc: I32, threadMode: Int): I32 {
  return entry(BLOCK_BUCKETS, pc.xor(pc.shrU(BUCKET_FOLD)).xor(threadMode), 4);
}

/** A decoded block that ended in a computed jump or a return, and the decoded block that this led to. */
export function jumpEntry(block: I32, target: I32): I32 {
  return entry(JUMP_CACHE, block.add(target).mul(0x9e3779b1).shrU(14), 8);
}

/** A page's address plus one, and the head of its list of decoded blocks. */
export const PAGE_ENTRY = { tag: 0, head: 8 } as const;

export function pageEntry(pc: I32): I32 {
  return entry(PAGE_CACHE, pc.shrU(PAGE_SHIFT - 4), 16);
}

/** The start of the function that a call returns into. It is only a hint, so entries may collide. */
export function rootHint(returnAddress: I32): I32 {
  return entry(ROOT_HINTS, returnAddress.xor(returnAddress.shl(2)), 4);
}

/** `bucket`, for JavaScript. */
export function bucketOf(pc: number, threadMode: number): number {
  return BLOCK_BUCKETS.start + ((pc ^ (pc >>> BUCKET_FOLD) ^ threadMode) & (BLOCK_BUCKETS.size - 4));
}

export function pageEntryOf(pc: number): number {
  return known(pageEntry(i32(pc))) as number;
}
