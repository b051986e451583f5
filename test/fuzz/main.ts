// npm run fuzz -- [--seed TEXT] [--runs N] [--from N] [TARGET...]
// An input follows from the seed, its number and the targets, so `--from N --runs 1` repeats one.
import { parseArgs } from "node:util";
import { Worker } from "node:worker_threads";
import { buildSync } from "esbuild";
import { buildSamples } from "./samples.js";
import { TARGETS } from "./targets.js";
import type { Fault, Job } from "./worker.js";

/** For one input. Time is the processor's, so that a busy machine finds no false faults. */
const MAX_SECONDS = 2;
const MAX_HEAP_MIB = 256;
const MAX_RESIDENT_MIB = 1024;
const WATCH_INTERVAL_MS = 100;

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    seed: { type: "string", default: "1" },
    runs: { type: "string", default: "100000" },
    from: { type: "string", default: "0" },
  },
});
const targets = positionals.length > 0 ? positionals : Object.keys(TARGETS);
const [from, runs] = [Number(values.from), Number(values.runs)];
if (!(from >= 0 && runs > 0) || targets.some((target) => !Object.hasOwn(TARGETS, target))) {
  console.error(`usage: npm run fuzz -- [--seed TEXT] [--runs N] [--from N] [${Object.keys(TARGETS).join("|")}]...`);
  process.exit(2);
}

const entryPoints = ["test/fuzz/worker.ts"];
const [{ text: code }] = buildSync({ entryPoints, bundle: true, platform: "node", write: false }).outputFiles;
const samples = buildSamples();
const progress = new Int32Array(new SharedArrayBuffer(4 * (1 + 2 * targets.length)));
const places = new Set<string>();
let faults = 0;

/** Prints only the first fault that is thrown from each place. */
function record({ input, what, stack }: Fault): void {
  faults++;
  const place = stack.match(/\n +at .*\n.*/)?.[0] ?? String(input);
  if (!places.has(place)) console.log(`input ${input} (${what}): ${stack.split("\n", 7).join("\n").slice(0, 2000)}`);
  places.add(place);
}

const cpuSeconds = (): number => (process.cpuUsage().user + process.cpuUsage().system) / 1e6;

/** Runs until the last input, or until one breaks a limit. */
function runFrom(first: number): Promise<unknown> {
  progress[0] = -1;
  const workerData: Job = { samples, seed: values.seed, targets, first, end: from + runs, progress };
  const worker = new Worker(code, { eval: true, workerData, resourceLimits: { maxOldGenerationSizeMb: MAX_HEAP_MIB } });
  const stop = (stack: string): void => {
    if (progress[0] < 0) throw new Error(`a sound sample cannot be read: ${stack}`);
    clearInterval(watchdog);
    record({ input: progress[0], what: "a limit", stack });
    worker.terminate();
  };
  let [watched, since] = [-1, 0];
  const watchdog = setInterval(() => {
    if (progress[0] !== watched || watched < 0) [watched, since] = [progress[0], cpuSeconds()];
    if (process.stderr.isTTY) process.stderr.write(`${Math.max(0, watched - from)} of ${runs}\r`);
    if (cpuSeconds() - since > MAX_SECONDS) stop(`more than ${MAX_SECONDS} seconds`);
    else if (process.memoryUsage.rss() > MAX_RESIDENT_MIB * 2 ** 20) stop(`more than ${MAX_RESIDENT_MIB} MiB`);
  }, WATCH_INTERVAL_MS);
  worker.on("message", record).on("error", (error) => stop(String(error.stack)));
  return new Promise((resolve) => worker.on("exit", resolve)).finally(() => clearInterval(watchdog));
}

for (let next = from; next < from + runs; next = progress[0] + 1) await runFrom(next);
const counts = targets.map((target, index) => [
  target,
  { read: progress[1 + 2 * index], refused: progress[2 + 2 * index] },
]);
console.table(Object.fromEntries(counts));
console.log(`${runs} inputs from seed ${values.seed} in ${Math.round(cpuSeconds())} CPU seconds: ${faults} faults`);
process.exitCode = faults > 0 ? 1 : 0;
