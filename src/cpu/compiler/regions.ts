import type { CodePages, Translation } from "../blocks/code-pages.js";
import type { CachedRegion } from "../cache/code-unit.js";
import { EXECUTE, type GuestMemory } from "../memory/guest-memory.js";
import type { Linker } from "./linker.js";

/** The state of a region that is small enough to be compiled again, and has not been too often. */
export interface Growth {
  /** How often it has been compiled. */
  readonly generation: number;
  /** The cold addresses that it exits to. If one gets hot, the region is compiled again to include it. */
  readonly awaited: readonly number[];
}

export interface Region extends Translation {
  readonly root: number;
  readonly cached: CachedRegion;
  readonly growth: Growth | undefined;
}

/** The compiled regions that are in use. */
export class Regions {
  discarded = 0;
  private readonly byEntry = new Map<number, Region>();
  private readonly byAwaited = new Map<number, Set<Region>>();

  constructor(
    private readonly memory: GuestMemory,
    private readonly linker: Linker,
    private readonly pages: CodePages,
  ) {}

  enteredAt(address: number): Region | undefined {
    return this.byEntry.get(address);
  }

  awaiting(address: number): Region[] {
    return [...(this.byAwaited.get(address) ?? [])];
  }

  discardAll(): void {
    for (const region of this.byEntry.values()) region.discard();
  }

  /** Whether the very bytes that it was made from are there to be executed. */
  fits({ unit: { regions, guestCode }, index }: CachedRegion): boolean {
    const { ranges, codeAt } = regions[index];
    let at = codeAt;
    for (let i = 0; i < ranges.length; i += 2) {
      const length = ranges[i + 1] - ranges[i];
      if (this.memory.accessible(ranges[i], length, EXECUTE) < length) return false;
      const code = this.memory.range(ranges[i], length, EXECUTE);
      for (let offset = 0; offset < length; offset++) if (code[offset] !== guestCode[at++]) return false;
    }
    return true;
  }

  /** Takes over the entries of older regions, and supersedes those whose root is among them. */
  add(cached: CachedRegion, growth?: Growth): void {
    const { byEntry, byAwaited, linker, pages } = this;
    const { entries, ranges } = cached.unit.regions[cached.index];
    const awaited = growth?.awaited ?? [];
    const linked = linker.add(cached);
    let isLive = true;
    const region: Region = {
      root: entries[0],
      cached,
      growth,
      ranges,
      discard: () => {
        if (!isLive) return;
        isLive = false;
        this.discarded++;
        linker.remove(linked);
        pages.remove(region);
        for (const address of awaited) byAwaited.get(address)?.delete(region);
        for (const entry of entries) if (byEntry.get(entry) === region) byEntry.delete(entry);
      },
    };
    pages.add(region);
    for (let at = 0; at < entries.length; at++) {
      const absorbed = byEntry.get(entries[at]);
      byEntry.set(entries[at], region);
      if (absorbed?.root === entries[at]) supersede(absorbed);
    }
    for (const address of awaited) byAwaited.set(address, (byAwaited.get(address) ?? new Set()).add(region));
  }
}

export function supersede(region: Region): void {
  const { unit, index } = region.cached;
  region.discard();
  if (!unit.superseded.includes(index)) unit.superseded.push(index);
}
