import type { ProgramCache } from "../cache/program-cache.js";
import { type Decoder, isStable } from "../ir/decoder.js";
import type { GuestMemory } from "../memory/guest-memory.js";
import { Batch } from "./batch.js";
import { emitRegion } from "./emitter.js";
import { sizeOf } from "./graph.js";
import type { InterpretedBlock } from "./interpreted-blocks.js";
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
  private readonly queue = new Set<InterpretedBlock>();
  /** The entries of the batch in the making, and whether their regions can grow. */
  private readonly planned = new Map<number, boolean>();

  constructor(
    private readonly memory: GuestMemory,
    private readonly decoder: Decoder,
    private readonly profile: Profile,
    private readonly regions: Regions,
    private readonly programCache: ProgramCache | undefined,
  ) {}

  promote(address: number): void {
    const { interpreted, isEager } = this.profile;
    const hot = interpreted.find(address) as InterpretedBlock;
    const runsToGo = interpreted.initialHeat - interpreted.runsOf(hot);
    // It only looked as if the code cache had code for it.
    if (runsToGo > 0) {
      interpreted.setHeat(hot, runsToGo);
      return;
    }
    const isUrgent = isEager || this.queue.has(hot);
    this.queue.add(hot);
    interpreted.setHeat(hot, interpreted.initialHeat);
    if (isUrgent) this.compileQueue();
  }

  private compileQueue(): void {
    const { queue, regions } = this;
    const { interpreted } = this.profile;
    interpreted.readJumps();
    const batch = new Batch(this.memory, this.decoder.addressing, !this.decoder.needsGeneralTlb);
    const growths: (Growth | undefined)[] = [];
    for (const hot of queue) {
      if (interpreted.find(hot.start) !== hot || interpreted.isCompiled(hot.start)) continue;
      const outgrown = regions.awaiting(hot.start);
      for (const region of outgrown) {
        supersede(region);
        const root = this.planned.has(region.root) ? undefined : interpreted.find(region.root);
        if (root) growths.push(this.emit(this.collect(root, true), (region.growth as Growth).generation + 1, batch));
      }
      if (outgrown.length === 0) growths.push(this.emit(this.collectAround(hot), 1, batch));
    }
    queue.clear();
    this.planned.clear();
    if (growths.length === 0) return;
    const unit = batch.toUnit(this.decoder.wholeMode);
    for (const [index, growth] of growths.entries()) regions.add({ unit, index }, growth);
    this.programCache?.add(unit);
  }

  /** From the start of the block's function, unless that is cold or compiled already. */
  private collectAround(hot: InterpretedBlock): Collection {
    const root = this.profile.interpreted.rootOf(hot);
    const isTaken = this.canGrow(root) !== undefined || this.profile.interpreted.wasCalled(hot.start);
    const start = isTaken ? undefined : this.profile.warmBlockAt(root);
    const whole = start && this.collect(start, false);
    return whole?.blocks.has(hot.start) ? whole : this.collect(hot, false);
  }

  /** Of the region that is entered at an address, if there is one. */
  private canGrow(address: number): boolean | undefined {
    const region = this.regions.enteredAt(address);
    return this.planned.get(address) ?? (region && region.growth !== undefined);
  }

  private collect(root: InterpretedBlock, foresees: boolean): Collection {
    const { profile } = this;
    const isElsewhere = (address: number): boolean =>
      profile.interpreted.wasCalled(address) ||
      this.canGrow(address) === false ||
      !isStable(this.memory, root.start, address);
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
      profile.interpreted.setHeat(block, profile.interpreted.initialHeat);
    }
    return canGrow ? { generation, awaited: [...builder.coldExits] } : undefined;
  }
}
