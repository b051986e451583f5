// save-machine-code.ts FOLDER: adds machine code to each runtime in the command's folder, if this engine can save any.

import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout } from "node:timers/promises";
import { tunedOptimiser } from "../src/cli/engine.js";
import { compile } from "../src/cpu/translator/wasm/module.js";

const POLL_MS = 20;
const PATIENCE_MS = 120_000;

const [folder] = process.argv.slice(2);
const optimiser = tunedOptimiser();
if (optimiser) {
  const unfinished = new Set(readdirSync(folder).filter((name) => name.endsWith(".wasm")));
  for (const name of unfinished) {
    optimiser.request(compile(readFileSync(join(folder, name))), [], (machineCode) => {
      writeFileSync(join(folder, `${name}.${optimiser.name}`), machineCode);
      unfinished.delete(name);
    });
  }
  for (let waited = 0; unfinished.size > 0; waited += POLL_MS) {
    if (waited > PATIENCE_MS) throw new Error(`no machine code was made for ${[...unfinished].join(", ")}`);
    await setTimeout(POLL_MS);
    optimiser.collect();
  }
}
