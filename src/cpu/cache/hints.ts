// A bitmap of the addresses at which the code cache may have a region, so that the interpreter asks for it early.

import { ENTRY_HINTS } from "../base/layout.js";
import { load8 } from "../codegen/procedure.js";
import type { I32 } from "../ir/values.js";

const HINT_BITS = Math.log2(8 * ENTRY_HINTS.size);

/** Not zero if the code cache may have a region that is entered at the pc. */
export function isHinted(pc: I32): I32 {
  const index = pc.xor(pc.shrU(HINT_BITS)).and(2 ** HINT_BITS - 1);
  return load8(index.shrU(3), ENTRY_HINTS.start).shrU(index.and(7)).and(1);
}

export function hintIndex(pc: number): number {
  return (pc ^ (pc >>> HINT_BITS)) & (2 ** HINT_BITS - 1);
}
