import type { BlockCache, CachedBlock } from "../block-cache.js";
import type { HostCalls } from "../host-calls.js";
import type { Runtime } from "../runtime.js";
import { assemble, instantiate, type RegionFunction } from "../wasm/module.js";
import type { EmittedRegion } from "./emitter.js";

/** A region's machine code. */
export interface Linked {
  readonly run: RegionFunction;
  /** Its index in the runtime's table. */
  readonly index: number;
  readonly table: WebAssembly.Table | undefined;
  readonly links: readonly number[];
}

/**
 * Instantiates regions and points calls at them. Each region has a small table of its own for its callees, because an
 * engine copies a shared table into every instance that imports it.
 */
export class Linker {
  private readonly entries = new Map<number, Linked>();
  /** By guest address, the regions that call it, and through which slot. */
  private readonly callers = new Map<number, Map<Linked, number>>();
  private readonly freeIndices: number[] = [];
  private nextIndex = 1;

  constructor(
    private readonly memory: WebAssembly.Memory,
    private readonly hostCalls: HostCalls,
    private readonly runtime: Runtime,
    private readonly cache: BlockCache,
  ) {}

  add({ module, hosts, links }: EmittedRegion, entries: readonly CachedBlock[]): Linked {
    const { runtime } = this;
    const imports = [runtime.dispatch, ...hosts.map((host) => this.hostCalls.bridgeTo(host))];
    const { region, table } = instantiate<{ region: RegionFunction; table?: WebAssembly.Table }>(
      assemble(module),
      this.memory,
      imports,
    );
    const linked = { run: region, index: this.freeIndices.pop() ?? this.nextIndex++, table, links };
    if (linked.index === runtime.table.length) runtime.table.grow(linked.index);
    runtime.table.set(linked.index, region);
    for (const entry of entries) this.point(entry, linked);
    links.forEach((address, slot) => {
      this.callers.set(address, (this.callers.get(address) ?? new Map()).set(linked, slot));
      table?.set(slot, this.entries.get(address)?.run ?? runtime.dispatch);
    });
    return linked;
  }

  remove(linked: Linked, entries: readonly CachedBlock[]): void {
    for (const address of linked.links) this.callers.get(address)?.delete(linked);
    for (const entry of entries) if (this.entries.get(entry.start) === linked) this.point(entry, undefined);
    this.runtime.table.set(linked.index, null);
    this.freeIndices.push(linked.index);
  }

  private point(entry: CachedBlock, linked: Linked | undefined): void {
    if (linked) this.entries.set(entry.start, linked);
    else this.entries.delete(entry.start);
    this.cache.setCompiled(entry, linked?.index ?? 0);
    for (const [caller, slot] of this.callers.get(entry.start) ?? []) {
      caller.table?.set(slot, linked?.run ?? this.runtime.dispatch);
    }
  }
}
