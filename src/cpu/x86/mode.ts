import type { Context } from "../base/context.js";
import type { Machine } from "../ir/host-function.js";
import { TF } from "./eflags.js";
import { EXACT_FLOATS, MXCSR_WRITTEN, SEGMENTED, STEPPING, SYSTEM_FLAGS, UNFLAT_SEGMENTS } from "./layout.js";
import { codeBits } from "./segment-state.js";

/** The bits that `Cpu.mode` must have before this thread runs: `cpu.mode |= requiredMode(context)`. */
export function requiredMode(context: Context): number {
  const { words } = context;
  return (
    (words[MXCSR_WRITTEN / 4] ? EXACT_FLOATS : 0) |
    (words[UNFLAT_SEGMENTS / 4] && codeBits(context) !== 64 ? SEGMENTED : 0) |
    (words[SYSTEM_FLAGS / 4] & TF ? STEPPING : 0)
  );
}

/** Bits are never taken back: other threads may need them, and each change discards all translated code. */
export function updateMode(machine: Machine): void {
  const missing = requiredMode(machine.context) & ~machine.mode;
  if (missing) machine.mode |= missing;
}
