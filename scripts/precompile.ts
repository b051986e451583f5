// precompile.ts FOLDER CHUNK...: saves the chunks' bytecode and the interpreters' machine code beside the command.
// It is a process of its own, because they are good only under the V8 flags that the command sets.

import { readFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout } from "node:timers/promises";
import { writeShipped } from "../src/cli/shipped-files.js";
import { shippedNameOf } from "../src/cpu/cache/code-cache.js";
import type { Optimiser } from "../src/cpu/index.js";
import { compile } from "../src/cpu/wasm/module.js";
import { bytecodePathOf, createBytecode, findOptimiser, tuneV8 } from "../src/v8/index.js";
import { IMAGE_NAMES } from "./generate-images.js";

const POLL_MS = 20;
const TIMEOUT_MS = 120_000;

async function saveMachineCode(optimiser: Optimiser, folder: string): Promise<void> {
  const unfinished = new Set(IMAGE_NAMES);
  for (const name of IMAGE_NAMES) {
    const { IMAGE } = await import(`../src/cpu/generated/${name}.js`);
    optimiser.request(compile(Buffer.from(IMAGE.module, "base64")), [], (machineCode) => {
      writeShipped(join(folder, shippedNameOf(IMAGE, optimiser)), machineCode);
      unfinished.delete(name);
    });
  }
  for (let waited = 0; unfinished.size > 0; waited += POLL_MS) {
    if (waited > TIMEOUT_MS) throw new Error(`no machine code was made for ${[...unfinished].join(", ")}`);
    await setTimeout(POLL_MS);
    optimiser.collect();
  }
}

const [folder, ...chunks] = process.argv.slice(2);
if (tuneV8()) {
  for (const path of chunks.map((name) => join(folder, name))) {
    const source = readFileSync(path, "latin1");
    writeShipped(bytecodePathOf(path, source), createBytecode(path, source));
  }
  const optimiser = findOptimiser();
  if (optimiser) await saveMachineCode(optimiser, folder);
}
