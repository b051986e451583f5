import { generateInterpreter } from "./interpreter/handlers.js";
import { FUNCTION, generateDispatch, generateRun } from "./top-level.js";
import { assemble, instantiate, type RegionFunction, type Service, SIGNATURE } from "./wasm/module.js";

/** What the runtime asks of JavaScript. Each declares four parameters, so that all share one compiled wrapper. */
export interface Services {
  /** (pc) to its record. */
  decode: Service;
  /** (pc) of a block whose heat ran out. */
  promote: Service;
  /** (pc of a block, where its computed jump went). */
  noteTarget: Service;
  /** (address, size, right) of an access that the limit tables do not cover. */
  resolveAccess: Service;
  /** (a, b, c, id of a host function). */
  callHost: Service;
}

export interface Runtime {
  /** Runs from the saved program counter to the next trap, which it returns packed. */
  run(): number;
  interpret: RegionFunction;
  /** Enters compiled code for a pc if there is any, and otherwise returns that pc. */
  dispatch: RegionFunction;
  table: WebAssembly.Table;
}

let runtimeModule: WebAssembly.Module | undefined;

export function createRuntime(memory: WebAssembly.Memory, services: Services): Runtime {
  const { decode, promote, noteTarget, resolveAccess, callHost } = services;
  const imports = [decode, promote, noteTarget, resolveAccess, callHost];
  runtimeModule ??= assemble({
    imports: imports.map(() => SIGNATURE.service),
    functions: [generateInterpreter(FUNCTION.resolveAccess, FUNCTION.callHost), generateRun(), generateDispatch()],
    table: { size: 16, grows: true },
  });
  return instantiate<Runtime>(runtimeModule, memory, imports);
}
