import type { Context } from "./base/context.js";
import type { FrontEnd } from "./ir/front-end.js";

/** A copy of a thread's registers that is the same whichever tiers ran it: what may differ is set to zero. */
export function normalisedState({ scratch = [] }: FrontEnd, context: Context): Int32Array {
  const words = context.words.slice();
  for (const { start, size } of scratch) words.fill(0, start / 4, (start + size) / 4);
  return words;
}
