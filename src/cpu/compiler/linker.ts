import { type CachedRegion, type CodeUnit, footprintOf } from "../cache/code-unit.js";
import type { ModuleLoader } from "../cache/module-loader.js";
import type { HostCalls } from "../runtime/host-calls.js";
import type { Runtime } from "../runtime/runtime.js";
import { instantiate, type RegionFunction } from "../wasm/module.js";
import type { InterpretedBlocks } from "./interpreted-blocks.js";
import type { RegionTable } from "./region-table.js";

interface Instance {
  readonly unit: CodeUnit;
  readonly exports: WebAssembly.Exports;
  liveRegions: number;
}

/** A slot of an instance's table. */
interface Caller {
  readonly instance: Instance;
  readonly slot: number;
}

/** A region's machine code. */
export interface Linked {
  readonly run: RegionFunction;
  /** Its index in the runtime's table. */
  readonly index: number;
  readonly entries: readonly number[];
  readonly instance: Instance;
}

/**
 * Instantiates regions and points calls at them. Each module has a small table of its own for its callees, because an
 * engine copies a shared table into every instance that imports it.
 */
export class Linker {
  /** About how many bytes the host holds for its instances. */
  size = 0;
  private readonly instances = new Map<CodeUnit, Instance>();
  private readonly entries = new Map<number, Linked>();
  /** By the guest address that they call. */
  private readonly callers = new Map<number, Caller[]>();

  constructor(
    private readonly memory: WebAssembly.Memory,
    private readonly hostCalls: HostCalls,
    private readonly runtime: Runtime,
    private readonly table: RegionTable,
    private readonly interpreted: InterpretedBlocks,
    private readonly loader: ModuleLoader,
  ) {}

  add({ unit, index: position }: CachedRegion): Linked {
    const instance = this.instances.get(unit) ?? this.instantiate(unit);
    const run = instance.exports[position] as RegionFunction;
    const { entries } = unit.regions[position];
    const linked = { run, index: this.table.add(run), entries, instance };
    instance.liveRegions++;
    for (let at = 0; at < entries.length; at++) this.setEntry(entries[at], linked);
    return linked;
  }

  remove(linked: Linked): void {
    const { instance, entries, index } = linked;
    for (const entry of entries) if (this.entries.get(entry) === linked) this.setEntry(entry, undefined);
    if (--instance.liveRegions === 0) this.release(instance);
    this.table.remove(index);
  }

  /** Connects a block that was decoded after its region was linked. Returns whether there is such a region. */
  attach(address: number): boolean {
    const linked = this.entries.get(address);
    if (linked) this.interpreted.setCompiled(address, linked.index);
    return linked !== undefined;
  }

  private instantiate(unit: CodeUnit): Instance {
    const { callees, hosts } = unit;
    const imports = [this.runtime.dispatch, ...hosts.map((host) => this.hostCalls.bridgeTo(host))];
    const instance = {
      unit,
      exports: instantiate<WebAssembly.Exports>(this.loader.moduleOf(unit), this.memory, imports),
      liveRegions: 0,
    };
    this.instances.set(unit, instance);
    this.size += footprintOf(unit);
    for (let slot = 0; slot < callees.length; slot++) {
      const caller = { instance, slot };
      const others = this.callers.get(callees[slot]);
      if (others) others.push(caller);
      else this.callers.set(callees[slot], [caller]);
      const callee = this.entries.get(callees[slot]);
      if (callee) patchCall(caller, callee.run);
    }
    return instance;
  }

  /** A call may still return into it, so its slots must not keep code that is later discarded. */
  private release(instance: Instance): void {
    const { unit } = instance;
    this.instances.delete(unit);
    this.size -= footprintOf(unit);
    unit.callees.forEach((address, slot) => {
      patchCall({ instance, slot }, this.runtime.dispatch);
      const others = (this.callers.get(address) as Caller[]).filter((caller) => caller.instance !== instance);
      if (others.length > 0) this.callers.set(address, others);
      else this.callers.delete(address);
    });
  }

  private setEntry(entry: number, linked: Linked | undefined): void {
    if (linked) this.entries.set(entry, linked);
    else this.entries.delete(entry);
    this.interpreted.setCompiled(entry, linked ? linked.index : 0);
    const callers = this.callers.get(entry);
    if (callers) for (const caller of callers) patchCall(caller, linked ? linked.run : this.runtime.dispatch);
  }
}

function patchCall({ instance, slot }: Caller, callee: RegionFunction): void {
  (instance.exports.table as WebAssembly.Table).set(slot, callee);
}
