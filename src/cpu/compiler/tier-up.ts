import type { ProgramCache } from "../cache/program-cache.js";
import { type Decoder, isStable } from "../ir/decoder.js";
import type { GuestMemory } from "../memory/guest-memory.js";
import { Batch } from "./batch.js";
import { emitRegion } from "./emitter.js";
import { sizeOf } from "./graph.js";
import type { InterpretedBlock } from "./interpreted-blocks.js";
import type { BlockSet, Profile } from "./profile.js";
import { RegionBuilder } from "./region-builder.js";
import { type Growth, type Regions, supersede } from "./regions.js";

/** Engines take ever longer for each instruction of a larger function. */
const MAX_REGION = 800;
const MAX_EAGER_REGION = 100;
/** A region up to this size is compiled again, a few times, to include paths that have become hot. */
const SMALL_REGION = 150;
const MAX_GENERATION = 4;

/**
 * Decides what to compile. Hot blocks queue up until one of them gets hot a second time, and then share a module. A new
 * hot path out of a large region becomes a region of its own, so the work stays in proportion to the hot code.
 */
export class TierUpPolicy {
  private readonly queue = new Set<InterpretedBlock>();
  /** The entries of the batch that is being built, and whether their regions can grow. */
  private readonly planned = new Map<number, boolean>();

  constructor(
    private readonly memory: GuestMemory,
    private readonly decoder: Decoder,
    private readonly profile: Profile,
    private readonly regions: Regions,
    private readonly programCache: ProgramCache | undefined,
  ) {}

  tierUp(address: number): void {
    const { interpreted, isEager } = this.profile;
    const hot = interpreted.find(address) as InterpretedBlock;
    const runsToGo = interpreted.hotThreshold - interpreted.runsOf(hot);
    // The block's countdown was short because of a hint, but the code cache had nothing for it.
    if (runsToGo > 0) {
      interpreted.setCountdown(hot, runsToGo);
      return;
    }
    const isUrgent = isEager || this.queue.has(hot);
    this.queue.add(hot);
    interpreted.setCountdown(hot, interpreted.hotThreshold);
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
    const unit = batch.toUnit(this.decoder.compilerMode);
    for (const [index, growth] of growths.entries()) regions.add({ unit, index }, growth);
    this.programCache?.add(unit);
  }

  /** From the start of the block's function, unless that is cold or compiled already. */
  private collectAround(hot: InterpretedBlock): BlockSet {
    const root = this.profile.interpreted.rootOf(hot);
    const isTaken = this.canGrow(root) !== undefined || this.profile.interpreted.wasCalled(hot.start);
    const start = isTaken ? undefined : this.profile.warmBlockAt(root);
    const whole = start && this.collect(start, false);
    return whole?.blocks.has(hot.start) ? whole : this.collect(hot, false);
  }

  /** Whether the region that is entered at an address can be compiled again. Undefined if there is no such region. */
  private canGrow(address: number): boolean | undefined {
    const region = this.regions.enteredAt(address);
    return this.planned.get(address) ?? (region && region.growth !== undefined);
  }

  private collect(root: InterpretedBlock, usesStaticSuccessors: boolean): BlockSet {
    const { profile } = this;
    const isElsewhere = (address: number): boolean =>
      profile.interpreted.wasCalled(address) ||
      this.canGrow(address) === false ||
      !isStable(this.memory, root.start, address);
    return profile.collect(root, profile.isEager ? MAX_EAGER_REGION : MAX_REGION, usesStaticSuccessors, isElsewhere);
  }

  private emit(blockSet: BlockSet, generation: number, batch: Batch): Growth | undefined {
    const { profile } = this;
    const { blocks } = blockSet;
    const [root] = blocks.keys();
    const fetcher = this.decoder.fetcher(this.memory);
    const builder = new RegionBuilder(profile, this.decoder, fetcher);
    const nodes = builder.build(root, blockSet);
    const definition = emitRegion(nodes, batch, this.decoder.isExact);

    const entries = nodes.filter((node) => node.isEntry).map((node) => node.block.start);
    batch.add(definition, entries, fetcher.ranges);
    const canGrow = sizeOf(nodes) <= SMALL_REGION && generation < MAX_GENERATION && !profile.isEager;
    for (const start of entries) this.planned.set(start, canGrow);
    for (const block of blocks.values()) {
      this.queue.delete(block);
      profile.interpreted.setCountdown(block, profile.interpreted.hotThreshold);
    }
    return canGrow ? { generation, awaited: [...builder.coldExits] } : undefined;
  }
}
