import { GUEST_BASE } from "../layout.js";
import type { GuestMemory } from "../memory.js";
import type { CodePages, Translation } from "./code-pages.js";
import { type Decoder, Fetcher } from "./decode.js";
import { BlockEncoder } from "./interpreter/encoder.js";
import { RECORD } from "./interpreter/format.js";
import { type Outline, outline } from "./outline.js";
import type { SharedBlocks } from "./shared-blocks.js";
import { bucketOf } from "./top-level.js";

/** A block that the interpreter has run, and what was learnt about it. */
export class CachedBlock implements Translation {
  readonly start: number;
  /** Its runs in the interpreter, plus the heat it has left. */
  runsWhenHot = 0;

  constructor(
    private readonly cache: BlockCache,
    readonly outline: Outline,
    readonly record: number,
    /** The start of the function that it was first reached in. */
    readonly root: number,
  ) {
    this.start = outline.start;
  }

  discard(): void {
    this.cache.remove(this);
  }
}

/** More targets of one computed jump than this are not remembered. */
const MAX_TARGETS = 512;
/** Bounds the memory that a guest can make the cache take. */
const MAX_BLOCKS = 150_000;

/** The interpreter's blocks, and the profile that regions are formed from. */
export class BlockCache {
  /** Addresses that were called. */
  readonly callees = new Set<number>();
  private readonly blocks = new Map<number, CachedBlock>();
  /** By the address of a computed jump or call, where it has gone. */
  private readonly targets = new Map<number, Set<number>>();
  private readonly roots = new Map<number, number>();
  private readonly encoder: BlockEncoder;
  private readonly words: Int32Array;

  constructor(
    private readonly memory: GuestMemory,
    private readonly decoder: Decoder,
    private readonly pages: CodePages,
    readonly initialHeat: number,
    private readonly shared: SharedBlocks | undefined,
  ) {
    this.encoder = new BlockEncoder(memory.wasm.buffer);
    this.words = new Int32Array(memory.wasm.buffer, 0, GUEST_BASE / 4);
  }

  get isFull(): boolean {
    return this.encoder.isFull || this.blocks.size >= MAX_BLOCKS;
  }

  /** Reclaims the arena if it is full, or if nothing in it is of use. No translated code may be running. */
  makeRoom(): void {
    if (this.isFull || this.blocks.size === 0) this.clear();
  }

  find(address: number): CachedBlock | undefined {
    return this.blocks.get(address);
  }

  /** Throws a `Fault` if there is no code at the address. */
  add(address: number): CachedBlock {
    const root = this.callees.has(address) ? address : (this.roots.get(address) ?? address);
    const shared = this.shared?.find(this.memory, address, this.decoder.mode);
    const cached = shared
      ? new CachedBlock(this, shared.outline, this.encoder.place(shared.image), root)
      : this.decode(address, root);
    const { ranges, successors, callee } = cached.outline;
    this.blocks.set(address, cached);
    this.pages.add(cached, ranges);
    for (const successor of successors) this.roots.set(successor, root);
    if (callee !== undefined) this.callees.add(callee);

    const bucket = bucketOf(address) / 4;
    this.words[(cached.record + RECORD.next) / 4] = this.words[bucket];
    this.words[bucket] = cached.record;
    this.setHeat(cached, this.initialHeat);
    return cached;
  }

  /** The record of a single instruction that is not kept, and so is free to overwrite itself. */
  addUnwatched(address: number): number {
    return this.encoder.encode(this.decoder.decode(new Fetcher(this.memory), address, undefined, 1));
  }

  remove(block: CachedBlock): void {
    if (this.blocks.get(block.start) !== block) return;
    this.blocks.delete(block.start);
    this.targets.delete(block.outline.last);
    this.pages.remove(block, block.outline.ranges);
    let link = bucketOf(block.start) / 4;
    while (this.words[link] !== block.record) link = (this.words[link] + RECORD.next) / 4;
    this.words[link] = this.words[(block.record + RECORD.next) / 4];
  }

  /** Discards every translation, and reclaims the arena. */
  clear(): void {
    this.pages.invalidateAll();
    this.encoder.reset();
    this.callees.clear();
    this.roots.clear();
  }

  noteTarget(start: number, target: number): void {
    const block = this.blocks.get(start);
    if (!block) return;
    const targets = this.targets.get(block.outline.last) ?? new Set();
    if (targets.size < MAX_TARGETS) this.targets.set(block.outline.last, targets.add(target));
    if (block.outline.ending === "call") this.callees.add(target);
    else this.roots.set(target, block.root);
  }

  /** Where the computed jump or call at an address has gone. */
  targetsOf(address: number): number[] {
    return [...(this.targets.get(address) ?? [])];
  }

  /** How often the interpreter has run it. */
  runsOf(block: CachedBlock): number {
    return block.runsWhenHot - this.words[(block.record + RECORD.heat) / 4];
  }

  setHeat(block: CachedBlock, runs: number): void {
    block.runsWhenHot = this.runsOf(block) + runs;
    this.words[(block.record + RECORD.heat) / 4] = runs;
  }

  setCompiled(block: CachedBlock, tableIndex: number): void {
    this.words[(block.record + RECORD.compiled) / 4] = tableIndex;
  }

  private decode(address: number, root: number): CachedBlock {
    const { memory, encoder, decoder, shared } = this;
    const fetcher = new Fetcher(memory);
    const block = decoder.decode(fetcher, address);
    const cached = new CachedBlock(this, outline(block, fetcher.ranges), encoder.encode(block), root);
    const image = shared && encoder.imageOf(cached.record);
    if (image) shared.add(memory, cached.outline, image, decoder.mode);
    return cached;
  }
}
