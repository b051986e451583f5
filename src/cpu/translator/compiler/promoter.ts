import type { GuestMemory } from "../../memory/guest-memory.js";
import type { Shelf } from "../cache/shelf.js";
import { type Decoder, isSteady } from "../decode.js";
import { Batch } from "./batch.js";
import type { CachedBlock } from "./block-cache.js";
import { emitRegion } from "./emitter.js";
import { sizeOf } from "./graph.js";
import type { Collection, Profile } from "./profile.js";
import { RegionBuilder } from "./region-builder.js";
import { type Growth, type Regions, supersede } from "./regions.js";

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
  private readonly queue = new Set<CachedBlock>();
  /** The entries of the batch in the making, and whether their regions can grow. */
  private readonly planned = new Map<number, boolean>();

  constructor(
    private readonly memory: GuestMemory,
    private readonly decoder: Decoder,
    private readonly profile: Profile,
    private readonly regions: Regions,
    private readonly shelf: Shelf | undefined,
  ) {}

  promote(address: number): void {
    const { cache, isEager } = this.profile;
    const hot = cache.find(address) as CachedBlock;
    const runsToGo = cache.initialHeat - cache.runsOf(hot);
    // It only looked as if the shelf had code for it.
    if (runsToGo > 0) {
      cache.setHeat(hot, runsToGo);
      return;
    }
    const isUrgent = isEager || this.queue.has(hot);
    this.queue.add(hot);
    cache.setHeat(hot, cache.initialHeat);
    if (isUrgent) this.compileQueue();
  }

  private compileQueue(): void {
    const { queue, regions } = this;
    const { cache } = this.profile;
    cache.readJumps();
    const batch = new Batch(this.memory, this.decoder.addressing, !this.decoder.isDisplaced);
    const growths: (Growth | undefined)[] = [];
    for (const hot of queue) {
      if (cache.find(hot.start) !== hot || cache.isCompiled(hot.start)) continue;
      const outgrown = regions.awaiting(hot.start);
      for (const region of outgrown) {
        supersede(region);
        const root = this.planned.has(region.root) ? undefined : cache.find(region.root);
        if (root) growths.push(this.emit(this.collect(root, true), (region.growth as Growth).generation + 1, batch));
      }
      if (outgrown.length === 0) growths.push(this.emit(this.collectAround(hot), 1, batch));
    }
    queue.clear();
    this.planned.clear();
    if (growths.length === 0) return;
    const unit = batch.toUnit(this.decoder.wholeMode);
    for (const [index, growth] of growths.entries()) regions.add({ unit, index }, growth);
    this.shelf?.add(unit);
  }

  /** From the start of the block's function, unless that is cold or compiled already. */
  private collectAround(hot: CachedBlock): Collection {
    const root = this.profile.cache.rootOf(hot);
    const isTaken = this.canGrow(root) !== undefined || this.profile.cache.wasCalled(hot.start);
    const start = isTaken ? undefined : this.profile.warmBlockAt(root);
    const whole = start && this.collect(start, false);
    return whole?.blocks.has(hot.start) ? whole : this.collect(hot, false);
  }

  /** Of the region that is entered at an address, if there is one. */
  private canGrow(address: number): boolean | undefined {
    const region = this.regions.enteredAt(address);
    return this.planned.get(address) ?? (region && region.growth !== undefined);
  }

  private collect(root: CachedBlock, foresees: boolean): Collection {
    const { profile } = this;
    const isElsewhere = (address: number): boolean =>
      profile.cache.wasCalled(address) ||
      this.canGrow(address) === false ||
      !isSteady(this.memory, root.start, address);
    return profile.collect(root, profile.isEager ? MAX_EAGER_REGION : MAX_REGION, foresees, isElsewhere);
  }

  private emit(collection: Collection, generation: number, batch: Batch): Growth | undefined {
    const { profile } = this;
    const { blocks } = collection;
    const [root] = blocks.keys();
    const fetcher = this.decoder.fetcher(this.memory);
    const builder = new RegionBuilder(profile, this.decoder, fetcher);
    const nodes = builder.build(root, collection);
    const definition = emitRegion(nodes, batch, this.decoder.isExact);

    const entries = nodes.filter((node) => node.isEntry).map((node) => node.block.start);
    batch.add(definition, entries, fetcher.ranges);
    const canGrow = sizeOf(nodes) <= SMALL_REGION && generation < MAX_GENERATION && !profile.isEager;
    for (const start of entries) this.planned.set(start, canGrow);
    for (const block of blocks.values()) {
      this.queue.delete(block);
      profile.cache.setHeat(block, profile.cache.initialHeat);
    }
    return canGrow ? { generation, awaited: [...builder.coldExits] } : undefined;
  }
}
