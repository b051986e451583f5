import type { CodePages, Translation } from "../code-pages.js";
import type { CachedBlock } from "./block-cache.js";
import type { Linked, Linker } from "./linker.js";

export interface RegionPlan {
  readonly root: CachedBlock;
  /** How often it has been compiled. */
  readonly generation: number;
  /** Whether it is small and young enough to be compiled again. */
  readonly canGrow: boolean;
  readonly entries: readonly CachedBlock[];
  /** Addresses that it would take in, should they get hot. */
  readonly awaited: readonly number[];
  /** The guest bytes that it was made from. */
  readonly ranges: readonly number[];
}

export interface Region extends RegionPlan, Translation {}

/** The compiled regions that are in use. */
export class Regions {
  private readonly byEntry = new Map<number, Region>();
  private readonly byAwaited = new Map<number, Set<Region>>();

  constructor(
    private readonly linker: Linker,
    private readonly pages: CodePages,
  ) {}

  enteredAt(address: number): Region | undefined {
    return this.byEntry.get(address);
  }

  awaiting(address: number): Region[] {
    return [...(this.byAwaited.get(address) ?? [])];
  }

  /** Takes over the entries of older regions, and discards those whose root is among them. */
  add(plan: RegionPlan, linked: Linked): void {
    const { byEntry, byAwaited, linker, pages } = this;
    let isLive = true;
    const region: Region = {
      ...plan,
      discard: () => {
        if (!isLive) return;
        isLive = false;
        linker.remove(linked);
        pages.remove(region);
        for (const address of plan.awaited) byAwaited.get(address)?.delete(region);
        for (const { start } of plan.entries) if (byEntry.get(start) === region) byEntry.delete(start);
      },
    };
    pages.add(region);
    for (const { start } of plan.entries) {
      const absorbed = byEntry.get(start);
      byEntry.set(start, region);
      if (absorbed?.root.start === start) absorbed.discard();
    }
    for (const address of plan.awaited) byAwaited.set(address, (byAwaited.get(address) ?? new Set()).add(region));
  }
}
