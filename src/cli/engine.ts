import type { Optimiser } from "../cpu/index.js";
import { IS_KNOWN_ENGINE, nativeHalfOf } from "../linux/node/internals.js";
import { findOptimiser } from "../linux/node/v8-optimiser.js";

const FLAGS = [
  // For keeping machine code.
  "--allow-natives-syntax",
  // V8 would optimise nearly every region at once, and the hottest would wait their turn.
  "--wasm-tiering-budget=100000000",
  // Unrolling guest loops doubles the time to compile them, for little gain.
  "--no-wasm-loop-unrolling",
  // Translated code bounds its own depth, and its loops end with the thread's turn.
  "--no-wasm-stack-checks",
  // With more, compiling takes the guest's core on a small machine.
  "--wasm-num-compilation-tasks=1",
  // Much of a cached module never runs.
  "--wasm-lazy-validation",
].join(" ");

/** Optimising the translator's own JavaScript costs a short run more than it saves. Later Nodes do that more cheaply. */
const ON_NODE_20 = "--interrupt-budget=600000";

let isTuned = false;

export function tunedOptimiser(): Optimiser | undefined {
  // Other versions may have other flags, and print an error for one they lack.
  if (!isTuned && IS_KNOWN_ENGINE) tuneEngine();
  isTuned = true;
  return findOptimiser();
}

/** Sets V8 up for a process that does nothing but run a guest. It refuses bytecode saved without these flags from then on. */
function tuneEngine(): void {
  if (process.versions.v8.startsWith("11.")) nativeHalfOf("v8")?.setFlagsFromString(`${FLAGS} ${ON_NODE_20}`);
  else process.getBuiltinModule?.("node:v8").setFlagsFromString(FLAGS);
}
