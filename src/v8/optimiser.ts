// Node has no API that saves WebAssembly's machine code, but V8 has intrinsics for it.

import type { MessagePort } from "node:worker_threads";
import { createWasmMemory, type Optimiser } from "../cpu/index.js";
import { nameOfBuild, reasonToAbstain, report } from "./support.js";

/** A run that is over by then is not worth a thread. */
const DELAY_MS = 100;
/** The guest comes first where cores are few. Any lower, and leaving would take long on a busy machine. */
const NICENESS = 6;

/** It is text because TypeScript cannot parse the intrinsics. Saving a module with nothing optimised is fatal. */
const WORKER = `
const { port, memory } = require("node:worker_threads").workerData;
const os = require("node:os");
// Only on Linux does that concern one thread.
if (process.platform === "linux") os.setPriority(Math.min(19, os.getPriority() + ${NICENESS}));
const imports = { m: { memory }, f: new Proxy({}, { get: () => () => 0 }) };
port.on("message", ({ module, skipped }) => {
  const functions = Object.entries(new WebAssembly.Instance(module, imports).exports)
    .filter(([name, value]) => typeof value === "function" && !skipped.includes(name));
  for (const [, one] of functions) if (!%IsTurboFanFunction(one)) %WasmTierUpFunction(one);
  const machineCode = functions.some(([, one]) => %IsTurboFanFunction(one)) ? %SerializeWasmModule(module) : null;
  port.postMessage(machineCode, machineCode ? [machineCode] : []);
});
`;

/** The engine wants the machine code in a buffer of its own. Freeing that at once lets the next one have the same pages. */
const DESERIALISE = `
const { buffer } = new Uint8Array(machineCode);
const module = %DeserializeWasmModule(buffer, wasm);
%ArrayBufferDetach(buffer);
return module;
`;

interface Request {
  readonly module: WebAssembly.Module;
  readonly skipped: readonly string[];
}

/** Null if there can be none. */
let shared: V8Optimiser | null | undefined;

/**
 * The process's one optimiser, if V8 allows its intrinsics, which takes `--allow-natives-syntax`. It starts no thread if
 * memory is short: that would take the room of a guest process, and V8 ends the whole runner if there is none.
 */
export function findOptimiser(isShortOfMemory: () => boolean = () => false): Optimiser | undefined {
  if (shared === undefined) shared = createOptimiser(isShortOfMemory);
  return shared ?? undefined;
}

function createOptimiser(isShortOfMemory: () => boolean): V8Optimiser | null {
  let reason = reasonToAbstain();
  try {
    if (!reason)
      return new V8Optimiser(new Function("wasm", "machineCode", DESERIALISE) as Optimiser["restore"], isShortOfMemory);
  } catch {
    reason = "its intrinsics are not allowed";
  }
  report("machine code", `not kept, as ${reason}`);
  return null;
}

class V8Optimiser implements Optimiser {
  readonly name = nameOfBuild();
  private readonly unsent: Request[] = [];
  /** In the order of the requests, which is that of the answers. */
  private readonly waiting: ((machineCode: Uint8Array) => void)[] = [];
  private threads: typeof import("node:worker_threads") | undefined;
  private port: MessagePort | undefined;

  constructor(
    private readonly deserialise: Optimiser["restore"],
    private readonly isShortOfMemory: () => boolean,
  ) {}

  restore(wasm: Uint8Array, machineCode: Uint8Array): WebAssembly.Module | undefined {
    const module = this.deserialise(wasm, machineCode);
    report("machine code", module ? "used" : "refused");
    return module;
  }

  request(module: WebAssembly.Module, skipped: readonly string[], onDone: (machineCode: Uint8Array) => void): void {
    this.waiting.push(onDone);
    if (this.port) this.port.postMessage({ module, skipped });
    else if (this.unsent.push({ module, skipped }) === 1)
      setTimeout(() => this.start().catch(giveUp), DELAY_MS).unref();
  }

  collect(): void {
    const { threads, port } = this;
    for (let answer = port && threads?.receiveMessageOnPort(port); answer; ) {
      const onDone = this.waiting.shift();
      report("machine code", answer.message ? "made" : "not made");
      if (answer.message) onDone?.(new Uint8Array(answer.message));
      answer = threads?.receiveMessageOnPort(port as MessagePort);
    }
  }

  private async start(): Promise<void> {
    if (this.isShortOfMemory()) return giveUp("the host's memory is limited");
    this.threads = await import("node:worker_threads");
    const { port1, port2 } = new this.threads.MessageChannel();
    const worker = new this.threads.Worker(WORKER, {
      eval: true,
      workerData: { port: port2, memory: createWasmMemory() },
      transferList: [port2],
      // So that it loads nothing of the user's, and leaves the guest's streams alone.
      env: {},
      execArgv: [],
      stdout: true,
      stderr: true,
      resourceLimits: { maxYoungGenerationSizeMb: 1 },
    });
    worker.on("error", giveUp).unref();
    this.port = port1;
    for (const request of this.unsent.splice(0)) port1.postMessage(request);
  }
}

/** Without its thread, an optimiser costs only time. */
function giveUp(error: unknown): void {
  report("machine code", `not made: ${error}`);
}
