const FLAGS = [
  // Optimising the translator's own JavaScript costs a short run more than it saves.
  "--interrupt-budget=600000",
  // Likewise for guest code: V8 would optimise nearly every region, and the hottest would wait their turn.
  "--wasm-tiering-budget=100000000",
  // Unrolling guest loops doubles the time to compile them, for little gain.
  "--no-wasm-loop-unrolling",
  // With more, compiling takes the guest's core on a small machine.
  "--wasm-num-compilation-tasks=1",
  // Much of a cached module never runs.
  "--wasm-lazy-validation",
];

/** A program that is over by then gains nothing, and node:v8 takes a tenth of that to load. */
const DELAY_MS = 50;

/** Sets V8's thresholds for a process that does nothing but run a guest. It refuses saved bytecode from then on. */
export function tuneEngineSoon(): void {
  // Measured on Node 20's V8. Other versions, even Node 21's 11.8, have other flags, and print an error for one they lack.
  if (!process.versions.v8.startsWith("11.3.")) return;
  setTimeout(async () => (await import("node:v8")).setFlagsFromString(FLAGS.join(" ")), DELAY_MS).unref();
}
