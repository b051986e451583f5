import type { GuestMemory } from "../../memory.js";
import type { CachedBlock } from "../block-cache.js";
import type { CodePages, Translation } from "../code-pages.js";
import { type Decoder, Fetcher } from "../decode.js";
import { emitRegion } from "./emitter.js";
import type { Linker } from "./linker.js";
import type { Profile } from "./profile.js";
import { RegionBuilder } from "./region-builder.js";

/** Engines take ever longer for each instruction of a larger function. */
const MAX_REGION = +(globalThis.process?.env.MAXR??1200);
const MAX_EAGER_REGION = 100;
/** A region up to this size is compiled again, a few times, to take in paths that have become hot. */
const SMALL_REGION = +(globalThis.process?.env.SMALL??150);
const MAX_GENERATION = 4;

interface Region extends Translation {
  readonly root: CachedBlock;
  readonly generation: number;
  readonly canGrow: boolean;
}

/**
 * Decides what to compile when a block gets hot. A new hot path out of a large region becomes a region of its own, so
 * the work of compiling stays in proportion to the amount of hot code.
 */
export class Promoter {
  /** By the addresses of their entries. */
  private readonly regions = new Map<number, Region>();
  /** By address, the small regions that leave for it because it had hardly run when they were compiled. */
  private readonly coldExits = new Map<number, Set<Region>>();

  constructor(
    private readonly memory: GuestMemory,
    private readonly linker: Linker,
    private readonly decoder: Decoder,
    private readonly profile: Profile,
    private readonly pages: CodePages,
  ) {}

  /** Afterwards the block is an entry of compiled code, or has heat to spend. */
  promote(address: number): void {
    const { profile } = this;
    const { cache } = profile;
    const hot = cache.find(address) as CachedBlock;
    const outgrown = [...(this.coldExits.get(address) ?? [])];
    for (const region of outgrown) {
      region.discard();
      this.compile(region.root, region.generation + 1);
    }
    if (outgrown.length === 0) {
      const start = cache.callees.has(address) || this.regions.has(hot.root) ? undefined : profile.warmBlockAt(hot.root);
      this.compile(start && this.collect(start).has(address) ? start : hot, 1);
    }
    cache.setHeat(hot, cache.initialHeat);
  }

  private collect(root: CachedBlock): ReadonlyMap<number, CachedBlock> {
    const { profile } = this;
    const isElsewhere = (address: number): boolean =>
      profile.cache.callees.has(address) || this.regions.get(address)?.canGrow === false;
    return profile.collect(root, profile.isEager ? MAX_EAGER_REGION : MAX_REGION, isElsewhere).blocks;
  }

  private compile(root: CachedBlock, generation: number): void {
    const { profile, linker, pages, regions, coldExits } = this;
    const { cache } = profile;
    const blocks = this.collect(root);
    const fetcher = new Fetcher(this.memory);
    const builder = new RegionBuilder(profile, this.decoder, fetcher);
    const nodes = builder.build(root.start, new Set(blocks.keys()));
    const emitted = emitRegion(nodes);
    const entries = nodes.filter((node) => node.isEntry).map((node) => blocks.get(node.block.start) as CachedBlock);
    const linked = linker.add(emitted, entries);
    for (const block of blocks.values()) cache.setHeat(block, cache.initialHeat);
    // The region is found through its entries' records, so it must not outlive them.
    const ranges = [...fetcher.ranges, ...entries.flatMap((entry) => entry.ranges)];
    const canGrow = emitted.size <= SMALL_REGION && generation < MAX_GENERATION && !profile.isEager;
    const awaited = canGrow ? [...builder.coldExits] : [];

    let isLive = true;
    const region: Region = {
      root,
      generation,
      canGrow,
      discard: () => {
        if (!isLive) return;
        isLive = false;
        linker.remove(linked, entries);
        pages.remove(region, ranges);
        for (const address of awaited) coldExits.get(address)?.delete(region);
        for (const { start } of entries) if (regions.get(start) === region) regions.delete(start);
      },
    };
    pages.add(region, ranges);
    for (const { start } of entries) {
      const absorbed = regions.get(start);
      regions.set(start, region);
      if (absorbed?.root.start === start) absorbed.discard();
    }
    for (const address of awaited) coldExits.set(address, (coldExits.get(address) ?? new Set()).add(region));
  }
}
