import { FORMS } from "../layout.js";
import type { TranslationCache } from "./cache/translation-cache.js";
import type { FrontEnd } from "./front-end.js";
import { buildImage } from "./runtime-image.js";
import { SERVICES, type Services } from "./services.js";
import { compile, instantiate, type RegionFunction } from "./wasm/module.js";

/** The exports of the functions in runtime-image.ts. */
export interface Runtime {
  run(): number;
  decode(pc: number, purpose: number, unused?: number, pcHigh?: number): number;
  step(operations: number): number;
  stepByForm(): number;
  dispatch: RegionFunction;
  table: WebAssembly.Table;
}

interface Prepared {
  readonly module: WebAssembly.Module;
  readonly forms: Uint8Array;
}

const prepared = new WeakMap<FrontEnd, Prepared>();

export function createRuntime(
  frontEnd: FrontEnd,
  memory: WebAssembly.Memory,
  cache: TranslationCache | undefined,
  services: Services,
): Runtime {
  const shared = prepared.get(frontEnd) ?? prepare(frontEnd, cache);
  prepared.set(frontEnd, shared);
  new Uint8Array(memory.buffer, FORMS.start, FORMS.size).set(shared.forms);
  const imports = SERVICES.map((name) => services[name]);
  return instantiate<Runtime>(shared.module, memory, imports);
}

function prepare(frontEnd: FrontEnd, cache: TranslationCache | undefined): Prepared {
  const saved = frontEnd.savedImage?.();
  const { module, forms } = saved
    ? { module: bytesOf(saved.module), forms: bytesOf(saved.forms) }
    : buildImage(frontEnd);
  return { module: saved && cache ? cache.compileRuntime(saved, module) : compile(module), forms };
}

function bytesOf(base64: string): Uint8Array<ArrayBuffer> {
  // Node's atob is slow.
  return globalThis.Buffer?.from(base64, "base64") ?? Uint8Array.from(atob(base64), (letter) => letter.charCodeAt(0));
}
