// Instantiates the runtime: the module that holds a CPU's decoder, interpreter, slow path and top-level loop.

import { TEMPLATES } from "../base/layout.js";
import type { CodeCache } from "../cache/code-cache.js";
import { SERVICES, type Services } from "../codegen/services.js";
import type { FrontEnd } from "../ir/front-end.js";
import { compile, instantiate, type RegionFunction } from "../wasm/module.js";
import { buildImage } from "./image.js";

/** The exports of the functions in image.ts. */
export interface Runtime {
  run(): number;
  decode(pc: number, purpose: number, unused?: number, pcHigh?: number): number;
  step(operations: number): number;
  stepByTemplate(): number;
  dispatch: RegionFunction;
  table: WebAssembly.Table;
}

interface Prepared {
  readonly module: WebAssembly.Module;
  readonly templates: Uint8Array;
}

const prepared = new WeakMap<FrontEnd, Prepared>();

export function createRuntime(
  frontEnd: FrontEnd,
  memory: WebAssembly.Memory,
  cache: CodeCache | undefined,
  services: Services,
): Runtime {
  const shared = prepared.get(frontEnd) ?? prepare(frontEnd, cache);
  prepared.set(frontEnd, shared);
  new Uint8Array(memory.buffer, TEMPLATES.start, TEMPLATES.size).set(shared.templates);
  const imports = SERVICES.map((name) => services[name]);
  return instantiate<Runtime>(shared.module, memory, imports);
}

function prepare(frontEnd: FrontEnd, cache: CodeCache | undefined): Prepared {
  const saved = frontEnd.savedImage?.();
  const { module, templates } = saved
    ? { module: bytesOf(saved.module), templates: bytesOf(saved.templates) }
    : buildImage(frontEnd);
  return { module: saved && cache ? cache.compileRuntime(saved, module) : compile(module), templates };
}

function bytesOf(base64: string): Uint8Array<ArrayBuffer> {
  // Node's atob is slow.
  return globalThis.Buffer?.from(base64, "base64") ?? Uint8Array.from(atob(base64), (letter) => letter.charCodeAt(0));
}
