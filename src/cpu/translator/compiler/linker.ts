import type { HostCalls } from "../host-calls.js";
import type { Runtime } from "../runtime.js";
import { assemble, instantiate, type RegionFunction } from "../wasm/module.js";
import type { Batch } from "./batch.js";
import type { BlockCache, CachedBlock } from "./block-cache.js";

/** A batch's instance. */
interface Unit {
  readonly table: WebAssembly.Table;
  readonly slots: ReadonlyMap<number, number>;
  liveRegions: number;
}

/** A region's machine code. */
export interface Linked {
  readonly run: RegionFunction;
  /** Its index in the runtime's table. */
  readonly index: number;
  readonly entries: readonly CachedBlock[];
  readonly unit: Unit;
}

/**
 * Instantiates regions and points calls at them. Each module has a small table of its own for its callees, because an
 * engine copies a shared table into every instance that imports it.
 */
export class Linker {
  private readonly entries = new Map<number, Linked>();
  /** By the guest address that they call. */
  private readonly callers = new Map<number, Set<Unit>>();
  private readonly freeIndices: number[] = [];
  private nextIndex = 1;

  constructor(
    private readonly memory: WebAssembly.Memory,
    private readonly hostCalls: HostCalls,
    private readonly runtime: Runtime,
    private readonly cache: BlockCache,
  ) {}

  /** `entries` has a list for each of the batch's functions. */
  add(batch: Batch, entries: readonly (readonly CachedBlock[])[]): Linked[] {
    const { runtime } = this;
    const imports = [runtime.dispatch, ...batch.hosts.map((host) => this.hostCalls.bridgeTo(host))];
    const exports = instantiate<WebAssembly.Exports>(assemble(batch.module), this.memory, imports);
    const unit = { table: exports.table as WebAssembly.Table, slots: batch.slots, liveRegions: entries.length };
    const regions = batch.functions.map(({ name }, position) => {
      const index = this.freeIndices.pop() ?? this.nextIndex++;
      const linked = { run: exports[name] as RegionFunction, index, entries: entries[position], unit };
      if (index === runtime.table.length) runtime.table.grow(index);
      runtime.table.set(index, linked.run);
      for (const entry of linked.entries) this.point(entry, linked);
      return linked;
    });
    for (const [address, slot] of unit.slots) {
      this.callers.set(address, (this.callers.get(address) ?? new Set()).add(unit));
      unit.table.set(slot, this.entries.get(address)?.run ?? runtime.dispatch);
    }
    return regions;
  }

  remove(linked: Linked): void {
    const { unit, entries, index } = linked;
    if (--unit.liveRegions === 0) for (const address of unit.slots.keys()) this.callers.get(address)?.delete(unit);
    for (const entry of entries) if (this.entries.get(entry.start) === linked) this.point(entry, undefined);
    this.runtime.table.set(index, null);
    this.freeIndices.push(index);
  }

  private point(entry: CachedBlock, linked: Linked | undefined): void {
    if (linked) this.entries.set(entry.start, linked);
    else this.entries.delete(entry.start);
    this.cache.setCompiled(entry, linked?.index ?? 0);
    for (const { table, slots } of this.callers.get(entry.start) ?? []) {
      table.set(slots.get(entry.start) as number, linked?.run ?? this.runtime.dispatch);
    }
  }
}
