import { FORMS } from "../layout.js";
import type { FrontEnd } from "./front-end.js";
import { buildImage, type RuntimeImage } from "./runtime-image.js";
import { SERVICES, type Services } from "./services.js";
import { compile, instantiate, type RegionFunction } from "./wasm/module.js";

/** The exports of the functions in runtime-image.ts. */
export interface Runtime {
  run(): number;
  decode(pc: number, isCareful: number, unused?: number, pcHigh?: number): number;
  step(operations: number): number;
  dispatch: RegionFunction;
  table: WebAssembly.Table;
}

const prepared = new WeakMap<FrontEnd, { module: WebAssembly.Module; forms: Uint8Array }>();

export function createRuntime(frontEnd: FrontEnd, memory: WebAssembly.Memory, services: Services): Runtime {
  let shared = prepared.get(frontEnd);
  if (!shared) {
    const { module, forms } = savedImage(frontEnd) ?? buildImage(frontEnd);
    shared = { module: compile(module), forms };
    prepared.set(frontEnd, shared);
  }
  new Uint8Array(memory.buffer, FORMS.start, FORMS.size).set(shared.forms);
  const imports = SERVICES.map((name) => services[name]);
  return instantiate<Runtime>(shared.module, memory, imports);
}

function savedImage({ saved }: FrontEnd): RuntimeImage | undefined {
  return saved && { module: fromBase64(saved.module), forms: fromBase64(saved.forms) };
}

function fromBase64(text: string): Uint8Array<ArrayBuffer> {
  // Node's atob is slow.
  return globalThis.Buffer?.from(text, "base64") ?? Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0));
}
