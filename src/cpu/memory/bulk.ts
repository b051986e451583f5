import { Code } from "../wasm/code.js";
import { assemble, type FunctionDefinition, instantiate, SIGNATURE } from "../wasm/module.js";

/**
 * WebAssembly's own copy and fill, since a typed array's methods go byte by byte if the memory is a shared one.
 * Positions are offsets in the whole memory, not indices of guest memory.
 */
export interface Bulk {
  copy(to: number, from: number, length: number): void;
  fill(start: number, byte: number, length: number): void;
}

const MEMORY_COPY = [0xfc, 10, 0, 0];
const MEMORY_FILL = [0xfc, 11, 0];

let module: WebAssembly.Module | undefined;

export function createBulk(memory: WebAssembly.Memory): Bulk {
  module ??= assemble({ imports: [], functions: [define("copy", MEMORY_COPY), define("fill", MEMORY_FILL)] });
  return instantiate<Bulk>(module, memory, []);
}

function define(name: keyof Bulk, instruction: readonly number[]): FunctionDefinition {
  const body = new Code().get(0).get(1).get(2).append(instruction).i32(0);
  return { name, signature: SIGNATURE.host, locals: [], body };
}
