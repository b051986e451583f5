// save-tuned-code.ts FOLDER: saves what the command loads once it has set V8's flags, under which alone it is good.

import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout } from "node:timers/promises";
import { setFlagsFromString } from "node:v8";
import { Script } from "node:vm";
import { bytecodePathOf, LAZY_PREFIX } from "../src/cli/chunk-names.js";
import { tunedOptimiser } from "../src/cli/engine.js";
import type { Optimiser } from "../src/cpu/index.js";
import { compile } from "../src/cpu/translator/wasm/module.js";

const POLL_MS = 20;
const PATIENCE_MS = 120_000;

function saveAllBytecode(filename: string): void {
  setFlagsFromString("--no-lazy");
  const script = new Script(readFileSync(filename, "latin1"), { filename });
  setFlagsFromString("--lazy");
  writeFileSync(bytecodePathOf(filename), script.createCachedData());
}

async function saveRuntimes(optimiser: Optimiser, paths: readonly string[]): Promise<void> {
  const unfinished = new Set(paths);
  for (const path of paths) {
    optimiser.request(compile(readFileSync(path)), [], (machineCode) => {
      writeFileSync(`${path}.${optimiser.name}`, machineCode);
      unfinished.delete(path);
    });
  }
  for (let waited = 0; unfinished.size > 0; waited += POLL_MS) {
    if (waited > PATIENCE_MS) throw new Error(`no machine code was made for ${[...unfinished].join(", ")}`);
    await setTimeout(POLL_MS);
    optimiser.collect();
  }
}

const [folder] = process.argv.slice(2);
const pathsOf = (pattern: RegExp): string[] =>
  readdirSync(folder).flatMap((name) => (pattern.test(name) ? join(folder, name) : []));
const optimiser = tunedOptimiser();
for (const path of pathsOf(new RegExp(`^${LAZY_PREFIX}.*\\.cjs$`))) saveAllBytecode(path);
if (optimiser) await saveRuntimes(optimiser, pathsOf(/\.wasm$/));
