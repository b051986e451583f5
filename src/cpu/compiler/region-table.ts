import type { RegionFunction } from "../wasm/module.js";

/** The runtime's table of regions, whose indices decoded blocks hold. 0 stands for none. */
export class RegionTable {
  private readonly freeIndices: number[] = [];
  private nextIndex = 1;

  constructor(private readonly table: WebAssembly.Table) {}

  add(region: RegionFunction): number {
    const index = this.freeIndices.pop() ?? this.nextIndex++;
    if (index === this.table.length) this.table.grow(index);
    this.table.set(index, region);
    return index;
  }

  remove(index: number): void {
    this.table.set(index, null);
    this.freeIndices.push(index);
  }
}
