import v8 from "node:v8";
import { reasonToAbstain, report } from "./support.js";

const FLAGS = [
  // For saving machine code.
  "--allow-natives-syntax",
  // V8 would optimise nearly every region at once, and the hottest would wait their turn.
  "--wasm-tiering-budget=100000000",
  // Unrolling guest loops doubles the time to compile them, for little gain.
  "--no-wasm-loop-unrolling",
  // With more, compiling takes the guest's core on a small machine.
  "--wasm-num-compilation-tasks=1",
  // Much of a cached module never runs.
  "--wasm-lazy-validation",
];

/** Optimising the translator's own JavaScript costs a short run more than it saves. Later Nodes do that more cheaply. */
const ON_NODE_20 = ["--interrupt-budget=600000"];

/**
 * Sets V8 up for a process that does nothing but run a guest, and returns whether it did. V8 accepts saved code only under
 * the flags that it was saved with, so Node's own modules are slower to load afterwards.
 */
export function tuneV8(): boolean {
  const reason = reasonToAbstain();
  report("flags", reason ? `not set, as ${reason}` : "set");
  if (reason) return false;
  v8.setFlagsFromString([...FLAGS, ...(process.versions.v8.startsWith("11.") ? ON_NODE_20 : [])].join(" "));
  return true;
}
