import type { GuestMemory } from "../../memory.js";
import type { CodePages } from "../code-pages.js";
import type { Decoder } from "../decode.js";
import { Batch } from "./batch.js";
import type { CachedBlock } from "./block-cache.js";
import { emitRegion } from "./emitter.js";
import { sizeOf } from "./graph.js";
import type { Linker } from "./linker.js";
import type { Profile } from "./profile.js";
import { RegionBuilder } from "./region-builder.js";
import { type RegionPlan, Regions } from "./regions.js";

/** Engines take ever longer for each instruction of a larger function. */
const MAX_REGION = 800;
const MAX_EAGER_REGION = 100;
/** A region up to this size is compiled again, a few times, to take in paths that have become hot. */
const SMALL_REGION = 150;
const MAX_GENERATION = 4;

/**
 * Decides what to compile. Hot blocks queue up until one of them gets hot a second time, and then share a module. A new
 * hot path out of a large region becomes a region of its own, so the work stays in proportion to the hot code.
 */
export class Promoter {
  private readonly regions: Regions;
  private readonly queue = new Set<CachedBlock>();
  /** The entries of the batch in the making, and whether their regions can grow. */
  private readonly planned = new Map<number, boolean>();

  constructor(
    private readonly memory: GuestMemory,
    private readonly linker: Linker,
    private readonly decoder: Decoder,
    private readonly profile: Profile,
    pages: CodePages,
  ) {
    this.regions = new Regions(linker, pages);
  }

  /** Afterwards the block is an entry of compiled code, or has heat to spend. */
  promote(address: number): void {
    const { cache, isEager } = this.profile;
    const hot = cache.find(address) as CachedBlock;
    const isUrgent = isEager || this.queue.has(hot);
    this.queue.add(hot);
    cache.setHeat(hot, cache.initialHeat);
    if (isUrgent) this.compileQueue();
  }

  private compileQueue(): void {
    const { queue, regions } = this;
    this.profile.cache.readJumps();
    const batch = new Batch();
    const plans: RegionPlan[] = [];
    for (const hot of queue) {
      if (this.profile.cache.find(hot.start) !== hot) continue;
      const outgrown = regions.awaiting(hot.start);
      for (const region of outgrown) {
        region.discard();
        if (!this.planned.has(region.root.start)) plans.push(this.emit(region.root, region.generation + 1, batch));
      }
      if (outgrown.length === 0) plans.push(this.emit(this.rootFor(hot), 1, batch));
    }
    queue.clear();
    this.planned.clear();
    if (plans.length === 0) return;
    const linked = this.linker.add(
      batch,
      plans.map(({ entries }) => entries),
    );
    plans.forEach((plan, index) => {
      regions.add(plan, linked[index]);
    });
  }

  /** The start of the block's function, unless that is cold or compiled already. */
  private rootFor(hot: CachedBlock): CachedBlock {
    const root = this.profile.cache.rootOf(hot);
    const isTaken = this.canGrow(root) !== undefined || this.profile.cache.wasCalled(hot.start);
    const start = isTaken ? undefined : this.profile.warmBlockAt(root);
    return start && this.collect(start).has(hot.start) ? start : hot;
  }

  /** Of the region that is entered at an address, if there is one. */
  private canGrow(address: number): boolean | undefined {
    return this.planned.get(address) ?? this.regions.enteredAt(address)?.canGrow;
  }

  private collect(root: CachedBlock): ReadonlyMap<number, CachedBlock> {
    const { profile } = this;
    const isElsewhere = (address: number): boolean =>
      profile.cache.wasCalled(address) || this.canGrow(address) === false;
    return profile.collect(root, profile.isEager ? MAX_EAGER_REGION : MAX_REGION, isElsewhere).blocks;
  }

  private emit(root: CachedBlock, generation: number, batch: Batch): RegionPlan {
    const { profile } = this;
    const blocks = this.collect(root);
    const fetcher = this.decoder.fetcher(this.memory);
    const builder = new RegionBuilder(profile, this.decoder, fetcher);
    const nodes = builder.build(root.start, new Set(blocks.keys()));
    emitRegion(nodes, batch, this.decoder.isExact);

    const entries = nodes.filter((node) => node.isEntry).map((node) => blocks.get(node.block.start) as CachedBlock);
    const canGrow = sizeOf(nodes) <= SMALL_REGION && generation < MAX_GENERATION && !profile.isEager;
    for (const { start } of entries) this.planned.set(start, canGrow);
    for (const block of blocks.values()) {
      this.queue.delete(block);
      profile.cache.setHeat(block, profile.cache.initialHeat);
    }
    const { ranges } = fetcher;
    return { root, generation, canGrow, entries, awaited: canGrow ? [...builder.coldExits] : [], ranges };
  }
}
