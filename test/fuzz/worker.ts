// Tries one input after another, and keeps the number of the current one where the watchdog can see it.
import { parentPort, workerData } from "node:worker_threads";
import { CompressionError } from "../../src/compression/index.js";
import { ElfError } from "../../src/elf/index.js";
import { InspectError } from "../../src/inspect-api/index.js";
import { Random } from "../cpu/support/random.js";
import type { Samples } from "./samples.js";
import { TARGETS } from "./targets.js";

export interface Job {
  readonly samples: Samples;
  readonly seed: string;
  readonly targets: readonly string[];
  readonly first: number;
  readonly end: number;
  /** The current input, or -1 before the first; then for each target, how many were read and how many refused. */
  readonly progress: Int32Array;
}

export interface Fault {
  readonly input: number;
  readonly what: string;
  readonly stack: string;
}

const { samples, seed, targets, first, end, progress }: Job = workerData;
const trials = targets.map((target) => TARGETS[target].trials(samples));
const shares = targets.flatMap((target, index) => Array<number>(TARGETS[target].share).fill(index));

for (let input = first; input < end; input++) {
  Atomics.store(progress, 0, input);
  const random = new Random(`${seed} ${input}`);
  const target = random.pick(shares);
  const trial = random.pick(trials[target]);
  try {
    trial.run(random);
    progress[1 + 2 * target]++;
  } catch (error) {
    if ([InspectError, ElfError, CompressionError].some((type) => error instanceof type)) progress[2 + 2 * target]++;
    else parentPort?.postMessage({ input, what: `${targets[target]}, ${trial.name}`, stack: (error as Error).stack });
  }
}
