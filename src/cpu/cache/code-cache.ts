// The code cache keeps compiled code for later processes and runs, in one `ProgramCache` for each program.

import type { FrontEnd, SavedImage } from "../ir/front-end.js";
import { compile, forThisHost } from "../wasm/module.js";
import { decodeCacheFile, encodeCacheFile } from "./cache-file.js";
import { checksum } from "./checksum.js";
import { type CodeUnit, footprintOf } from "./code-unit.js";
import type { Optimiser } from "./optimiser.js";
import { ProgramCache } from "./program-cache.js";

/** Storage that outlasts the host process. A write comes back whole or not at all, and failures are silent. */
export interface CacheStorage {
  /** Gives nothing if there are more bytes than `limit`. */
  read(key: string, limit?: number): Uint8Array<ArrayBuffer> | undefined;
  write(key: string, parts: readonly Uint8Array[]): void;
}

/** What a host may offer the cache. */
export interface CacheHost {
  readonly storage?: CacheStorage | undefined;
  readonly optimiser?: Optimiser | undefined;
  /** The machine code that the build saved under a name, if it is there and whole. It lasts until the next call. */
  readonly readShipped?: ((name: string) => Uint8Array | undefined) | undefined;
}

/** The name under which the build saves what an optimiser made of a CPU's interpreter. */
export function shippedNameOf(image: SavedImage, optimiser: Optimiser): string {
  return `${image.version}.wasm.${optimiser.name}`;
}

/** These bound the host's memory for the cached code of all programs together. The optimiser may hold as much again. */
const MAX_BYTES = 256 << 20;
const LEAST_BYTES = 12 << 20;
const SHARE_OF_MEMORY = 3 / 8;
const MAX_PROGRAMS = 64;
/** A unit or an instruction is dropped once its program has been saved this often without using it. */
const MAX_IDLE_SAVES = 8;

/** Least recently used first. Every run in this host process shares them, so that a later one starts warm. */
const PROGRAMS = new Map<string, ProgramCache>();

/** One run's access to the cached code of its programs. */
export class CodeCache {
  private readonly programs: Map<string, ProgramCache>;
  private readonly maxBytes: number;
  private readonly used = new Set<string>();
  /** How much more the optimiser may be given. It holds on to every module, also those that the cache has dropped. */
  private allowance: number;

  /** Unless `isShared`, nothing is taken from other runs or left for them. */
  constructor(
    isShared: boolean,
    memoryLimit: number,
    private readonly host: CacheHost = {},
  ) {
    this.allowance = this.maxBytes = Math.min(MAX_BYTES, LEAST_BYTES + memoryLimit * SHARE_OF_MEMORY);
    this.programs = isShared ? PROGRAMS : new Map();
  }

  /** Whether later runs will get what this one compiles. */
  get isPersistent(): boolean {
    return this.host.storage !== undefined;
  }

  /**
   * `sample` is some of the program's contents. It only has to tell programs apart well enough for speed: each region
   * is compared with the guest's code before it is used, so nothing in the cache can change what a program does.
   */
  forProgram(frontEnd: FrontEnd, isExact: boolean, sample: Uint8Array): ProgramCache | undefined {
    const saved = frontEnd.savedImage?.();
    if (!saved) return undefined;
    const { programs } = this;
    const key = [checksum(sample), saved.version, isExact && "exact", this.host.optimiser?.name]
      .filter(Boolean)
      .join("-");
    const programCache = programs.get(key) ?? new ProgramCache(() => this.trim());
    programs.delete(key);
    programs.set(key, programCache);
    const bytes =
      this.used.has(key) || programCache.size > 0 ? undefined : this.host.storage?.read(key, this.maxBytes / 2);
    if (bytes) programCache.replace(decodeCacheFile(bytes));
    this.used.add(key);
    this.trim();
    if (bytes) this.resumeOptimising(programCache);
    return programCache;
  }

  compileRuntime(saved: SavedImage, wasm: Uint8Array<ArrayBuffer>): WebAssembly.Module {
    const { storage, optimiser, readShipped } = this.host;
    if (!optimiser) return compile(wasm);
    const key = `${saved.version}-${optimiser.name}`;
    const restored =
      this.restore(wasm, readShipped?.(shippedNameOf(saved, optimiser))) ?? this.restore(wasm, storage?.read(key));
    const module = restored ?? compile(wasm);
    if (!restored && storage) optimiser.request(module, [], (machineCode) => storage.write(key, [machineCode]));
    return module;
  }

  /** Optimising every region pays only if later runs get the result. */
  compileUnit(unit: CodeUnit, programCache: ProgramCache | undefined): WebAssembly.Module {
    const restored = this.restore(unit.wasm, unit.machineCode);
    if (restored) return restored;
    const module = compile(unit.wasm);
    this.allowance -= footprintOf(unit);
    if (programCache && this.host.storage && this.allowance > 0) {
      this.host.optimiser?.request(module, unit.superseded.map(String), (machineCode) => {
        unit.machineCode = machineCode;
        programCache.isChanged = true;
      });
    }
    return module;
  }

  save(): void {
    if (this.host.storage && this.used.size > 0) this.host.optimiser?.collect();
    for (const key of this.used) this.saveProgram(key);
  }

  /** Optimises cached units from the start. Otherwise those that a program needs last would never finish in time. */
  private resumeOptimising(programCache: ProgramCache): void {
    // With no machine code at all, the program is too short-lived to get any.
    if (!programCache.units.some((unit) => unit.machineCode)) return;
    for (const unit of programCache.units) {
      const wasUsedLastTime = unit.idleSaves <= 1;
      if (!unit.machineCode && wasUsedLastTime) unit.module = this.compileUnit(unit, programCache);
    }
  }

  private restore(wasm: Uint8Array<ArrayBuffer>, machineCode: Uint8Array | undefined): WebAssembly.Module | undefined {
    return machineCode && this.host.optimiser?.restore(forThisHost(wasm), machineCode);
  }

  private saveProgram(key: string): void {
    const programCache = this.programs.get(key);
    if (!programCache?.isChanged || !this.host.storage) return;
    programCache.isChanged = false;
    const isWanted = (item: { idleSaves: number }): boolean => item.idleSaves++ < MAX_IDLE_SAVES;
    const units = programCache.units.filter(
      (unit) => unit.superseded.length < Math.max(unit.regions.length, 1) && isWanted(unit),
    );
    this.host.storage.write(key, encodeCacheFile({ units, instructions: programCache.instructions.filter(isWanted) }));
  }

  private trim(): void {
    const { programs } = this;
    let total = 0;
    for (const { size } of programs.values()) total += size;
    for (const [key, programCache] of programs) {
      if (total <= this.maxBytes && programs.size <= MAX_PROGRAMS) return;
      total -= programCache.size;
      if (programs.size === 1) programCache.shrinkTo(this.maxBytes / 2);
      else {
        this.saveProgram(key);
        this.used.delete(key);
        programs.delete(key);
        programCache.retire();
      }
    }
  }
}
