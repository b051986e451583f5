import type { HostFunction } from "../ir/host-function.js";
import { compile } from "../wasm/module.js";
import type { CodeCache } from "./code-cache.js";
import type { CodeUnit } from "./code-unit.js";
import type { ProgramCache } from "./program-cache.js";

/** Fast paths do not depend on the program, so the whole host process shares them. */
const FAST_PATHS = new Map<HostFunction, CodeUnit>();

/** Compiles one CPU's units into WebAssembly modules, by way of the code cache if there is one. */
export class ModuleLoader {
  /** The cached code of the program that the CPU runs. */
  programCache: ProgramCache | undefined;

  constructor(private readonly cache: CodeCache | undefined) {}

  moduleOf(unit: CodeUnit): WebAssembly.Module {
    unit.idleSaves = 0;
    unit.module ??= this.cache ? this.cache.compileUnit(unit, this.programCache) : compile(unit.wasm);
    return unit.module;
  }

  hasFastPath(host: HostFunction): boolean {
    return FAST_PATHS.has(host) || this.programCache?.fastPathFor(host) !== undefined;
  }

  /** The host function must have a fast path. */
  fastPathFor(host: HostFunction): WebAssembly.Module {
    const cached = this.programCache?.fastPathFor(host);
    const unit = cached ?? FAST_PATHS.get(host) ?? createFastPath(host);
    FAST_PATHS.set(host, unit);
    if (!cached) this.programCache?.add(unit);
    return this.moduleOf(unit);
  }
}

function createFastPath(host: HostFunction): CodeUnit {
  const { fastPath } = host;
  const wasm = (fastPath as NonNullable<typeof fastPath>)();
  return {
    mode: 0,
    wasm,
    guestCode: new Uint8Array(),
    hosts: [host],
    callees: [],
    regions: [],
    superseded: [],
    idleSaves: 0,
  };
}
