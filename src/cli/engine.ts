import type { Optimiser } from "../cpu/index.js";
import { findOptimiser, HAS_KNOWN_INTRINSICS } from "../linux/node/v8-optimiser.js";

const FLAGS = [
  // For keeping machine code.
  "--allow-natives-syntax",
  // Optimising the translator's own JavaScript costs a short run more than it saves.
  "--interrupt-budget=600000",
  // Likewise for guest code: V8 would optimise nearly every region, and the hottest would wait their turn.
  "--wasm-tiering-budget=100000000",
  // Unrolling guest loops doubles the time to compile them, for little gain.
  "--no-wasm-loop-unrolling",
  // Translated code bounds its own depth, and its loops end with the thread's turn.
  "--no-wasm-stack-checks",
  // With more, compiling takes the guest's core on a small machine.
  "--wasm-num-compilation-tasks=1",
  // Much of a cached module never runs.
  "--wasm-lazy-validation",
];

let isTuned = false;

interface WithBindings {
  binding(name: "v8"): { setFlagsFromString(flags: string): void };
}

export function tunedOptimiser(): Optimiser | undefined {
  if (!isTuned) tuneEngine();
  isTuned = true;
  return findOptimiser();
}

/** Sets V8 up for a process that does nothing but run a guest. It refuses saved bytecode from then on. */
function tuneEngine(): void {
  // Measured on Node 20's V8. Other versions, even Node 21's 11.8, have other flags, and print an error for one they lack.
  if (!HAS_KNOWN_INTRINSICS) return;
  // node:v8 has the same function, but loading it would add a twentieth to a short run.
  const { noDeprecation } = process;
  if (!noDeprecation) process.noDeprecation = true;
  (process as unknown as WithBindings)
    .binding("v8")
    .setFlagsFromString([...FLAGS, process.env.FL ?? ""].join(" ").trim());
  if (!noDeprecation) process.noDeprecation = false;
}
