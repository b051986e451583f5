import type { GuestMemory } from "../../memory.js";
import { Fault } from "../../trap.js";
import type { BlockCache, CachedBlock } from "../block-cache.js";
import type { CodePages, Translation } from "../code-pages.js";
import { type Decoder, Fetcher } from "../decode.js";
import { emitRegion } from "./emitter.js";
import type { Linker } from "./linker.js";
import { collectBlocks, RegionBuilder } from "./region-builder.js";

/** After this many runs, interpreting a block has cost about as much as compiling its function will. */
export const HOT_RUNS = 400;
/** A function of more instructions is compiled in parts, as engines take ever longer for each instruction. */
const MAX_FUNCTION = 2500;
const MAX_PART = 600;
const MAX_EAGER_PART = 100;
/** Runs to wait, for each instruction and earlier generation of a region, before compiling it again. */
const PATIENCE = 4;

interface Region extends Translation {
  readonly root: CachedBlock;
  readonly size: number;
}

/** Decides what to compile when a block gets hot: the parts of its function that have run. */
export class Promoter {
  /** By the address of each of their own blocks. */
  private readonly regions = new Map<number, Region>();
  /** By address, the regions that leave for it because it had not run when they were compiled. */
  private readonly coldExits = new Map<number, Set<Region>>();

  constructor(
    private readonly memory: GuestMemory,
    private readonly linker: Linker,
    private readonly decoder: Decoder,
    private readonly cache: BlockCache,
    private readonly pages: CodePages,
  ) {}

  /** Afterwards the block is compiled or has heat to spend. */
  promote(address: number): void {
    const { cache } = this;
    const hot = cache.find(address) as CachedBlock;
    hot.warm = true;
    if (this.isEager) {
      this.compilePart(hot, MAX_EAGER_PART);
      return;
    }
    const owner = this.regions.get(address);
    const outdated = owner ? [owner] : [...(this.coldExits.get(address) ?? [])];
    const relative = owner ?? this.regions.get(hot.root);
    const cost = [...new Set(relative ? [relative, ...outdated] : outdated)].reduce(
      (sum, { size, root }) => sum + PATIENCE * size * root.generation,
      0,
    );
    hot.waiting = cost > 0 && !hot.waiting;
    if (hot.waiting) {
      cache.setHeat(hot, cost);
      return;
    }
    if (owner) hot.wantsEntry = true;
    for (const region of outdated) region.discard();

    const root = (cache.callees.has(address) ? hot : (owner?.root ?? cache.find(hot.root))) ?? hot;
    const whole = collectBlocks(cache, root, MAX_FUNCTION, (next) => this.admit(next));
    if (whole.isWhole && whole.blocks.has(address)) this.compile(root, whole.blocks);
    else this.compilePart(owner?.root ?? hot, MAX_PART);
    cache.setHeat(hot, 4 * HOT_RUNS);
  }

  private compilePart(first: CachedBlock, limit: number): void {
    const admit = (next: number): CachedBlock | undefined => (this.linker.entryAt(next) ? undefined : this.admit(next));
    this.compile(first, collectBlocks(this.cache, first, limit, admit).blocks);
  }

  /** Whether code is compiled before it has run, as tests ask. */
  private get isEager(): boolean {
    return this.cache.initialHeat === 0;
  }

  private admit(address: number): CachedBlock | undefined {
    const { cache } = this;
    if (cache.callees.has(address)) return undefined;
    const block = cache.find(address);
    if (block || !this.isEager || cache.isFull) return block;
    try {
      return cache.add(address);
    } catch (fault) {
      if (fault instanceof Fault) return undefined;
      throw fault;
    }
  }

  private compile(root: CachedBlock, blocks: ReadonlyMap<number, CachedBlock>): void {
    const { cache, linker, pages, regions, coldExits } = this;
    const previous = regions.get(root.start);
    if (previous?.root === root) previous.discard();
    root.generation++;
    for (const block of blocks.values()) {
      block.warm ||= cache.heatOf(block) <= cache.initialHeat * 0.9;
      cache.setHeat(block, 4 * cache.initialHeat);
    }

    const fetcher = new Fetcher(this.memory);
    const builder = new RegionBuilder(cache, this.decoder, fetcher);
    const nodes = builder.build(root.start, new Set(blocks.keys()));
    const emitted = emitRegion(nodes);
    const entries = nodes.filter((node) => node.isEntry).map((node) => blocks.get(node.block.start) as CachedBlock);
    const linked = linker.add(emitted, entries);
    // The region is found through its entries' records, so it must not outlive them.
    const ranges = [...fetcher.ranges, ...entries.flatMap((entry) => entry.ranges)];

    let isLive = true;
    const region: Region = {
      root,
      size: nodes.reduce((sum, node) => sum + node.block.instructionCount, 0),
      discard: () => {
        if (!isLive) return;
        isLive = false;
        linker.remove(linked, entries);
        pages.remove(region, ranges);
        for (const address of builder.coldExits) coldExits.get(address)?.delete(region);
        for (const [address, block] of blocks) {
          if (regions.get(address) !== region) continue;
          regions.delete(address);
          cache.setHeat(block, cache.initialHeat / 4);
        }
      },
    };
    pages.add(region, ranges);
    for (const address of blocks.keys()) regions.set(address, region);
    for (const address of builder.coldExits) coldExits.set(address, (coldExits.get(address) ?? new Set()).add(region));
  }
}
