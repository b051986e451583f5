import { joinAddress } from "../../address.js";
import { ENTRY_HINTS, INITIAL_HEAT, JUMP_LOG, JUMP_LOG_NEXT } from "../../layout.js";
import type { GuestMemory } from "../../memory/guest-memory.js";
import type { Decoder } from "../decode.js";
import { ENDING, HINTED_HEAT, PURPOSE, RECORD } from "../interpreter/format.js";
import type { Records } from "../interpreter/records.js";
import { hintIndex } from "../interpreter/tables.js";
import type { Runtime } from "../runtime.js";
import { fixedAddress, knownAddress } from "../statements.js";

/** A block that the interpreter has run, and that the compiler has asked about. */
export interface CachedBlock {
  readonly start: number;
  readonly record: number;
  /** Its runs in the interpreter, plus the heat it has left. */
  runsWhenHot: number;
}

/** More targets of one computed jump than this are not remembered. */
const MAX_TARGETS = 512;
/** About what it takes to remember a block or a target. */
const OBJECT_BYTES = 200;

/** The interpreter's blocks as the compiler sees them, and the profile that regions are formed from. */
export class BlockCache {
  /** By record. */
  private readonly blocks = new Map<number, CachedBlock>();
  /** By the address after a computed jump or call, where it has gone. */
  private readonly targets = new Map<number, Set<number>>();
  private readonly log: Int32Array;
  private readonly hints: Uint8Array;
  private readonly threadMode: number;
  private targetCount = 0;
  readonly initialHeat: number;

  constructor(
    private readonly memory: GuestMemory,
    private readonly decoder: Decoder,
    private readonly records: Records,
    private readonly runtime: Runtime,
  ) {
    this.initialHeat = records.get(0, INITIAL_HEAT);
    this.threadMode = records.threadMode;
    this.hints = new Uint8Array(memory.wasm.buffer, ENTRY_HINTS.start, ENTRY_HINTS.size);
    this.log = new Int32Array(memory.wasm.buffer, JUMP_LOG.start, JUMP_LOG.size / 4);
  }

  get size(): number {
    return OBJECT_BYTES * (this.blocks.size + this.targetCount);
  }

  find(address: number): CachedBlock | undefined {
    const record = this.records.find(address, this.threadMode);
    if (!record) return undefined;
    let block = this.blocks.get(record);
    if (!block) {
      block = { start: address, record, runsWhenHot: this.isHinted(address) ? HINTED_HEAT : this.initialHeat };
      this.blocks.set(record, block);
    }
    return block;
  }

  /** Throws a `Fault` if there is no code at the address. */
  decodeIfRoom(address: number): CachedBlock | undefined {
    if (this.records.hasRoom) this.runtime.decode(address, PURPOSE.block, 0, this.decoder.addressing.highOf(address));
    return this.find(address);
  }

  sizeOf({ record }: CachedBlock): number {
    return this.records.byte(record, RECORD.instructionCount);
  }

  /** Where it has jumped to. */
  jumpsFrom({ record }: CachedBlock): number[] {
    const { records } = this;
    const taken = records.get(record, RECORD.taken);
    if (!taken || records.byte(record, RECORD.ending) !== ENDING.jump) return [];
    return [records.startOf(taken), ...(this.targets.get(records.endOf(record)) ?? [])];
  }

  /** The address after it, if its function may go on there. */
  after({ record }: CachedBlock): number | undefined {
    const { records } = this;
    const ending = records.byte(record, RECORD.ending);
    const goesOn = ending === ENDING.call || ending === ENDING.trap || records.get(record, RECORD.following) !== 0;
    return goesOn ? records.endOf(record) : undefined;
  }

  /** Where a block may go on within its function, whether or not it has run. */
  foreseenFrom(block: CachedBlock): number[] {
    const { statements, ending, end } = this.decoder.decode(this.decoder.fetcher(this.memory), block.start);
    const targets = statements.flatMap((statement) =>
      statement.kind === "branchIf" ? fixedAddress(statement.target) : [],
    );
    const last = ending.kind === "call" ? ending.returnAddress : knownAddress(ending.target);
    return last === undefined ? [...targets, ...this.targetsOf(end)] : [...targets, last];
  }

  wasCalled(address: number): boolean {
    const record = this.records.find(address, this.threadMode);
    return record !== 0 && this.records.wasCalled(record);
  }

  /** The start of the function that it was first reached in. */
  rootOf(block: CachedBlock): number {
    const distance = (this.records.get(block.record, RECORD.root) - block.start) | 0;
    return this.decoder.addressing.wrap(block.start + distance);
  }

  readJumps(): void {
    const { log, targets } = this;
    const words = this.decoder.addressing.width.size / 4;
    const addressAt = (i: number): number => joinAddress(log[i], words > 1 ? log[i + 1] : 0);
    for (let i = 0, count = this.records.get(0, JUMP_LOG_NEXT) / 4; i < count; i += 2 * words) {
      const known = targets.get(addressAt(i)) ?? new Set();
      this.targetCount -= known.size;
      if (known.size < MAX_TARGETS) targets.set(addressAt(i), known.add(addressAt(i + words)));
      this.targetCount += known.size;
    }
    this.records.set(0, JUMP_LOG_NEXT, 0);
  }

  /** Where the computed jump or call that ends at an address has gone. */
  targetsOf(end: number): number[] {
    return [...(this.targets.get(end) ?? [])];
  }

  /** How often the interpreter has run it. */
  runsOf(block: CachedBlock): number {
    return block.runsWhenHot - this.records.get(block.record, RECORD.heat);
  }

  /** Does nothing to a block that is compiled or dead. */
  setHeat(block: CachedBlock, runs: number): void {
    if (!this.records.get(block.record, RECORD.compiled)) this.replaceHeat(block, runs);
  }

  isCompiled(address: number): boolean {
    const record = this.records.find(address, this.threadMode);
    return record !== 0 && this.records.get(record, RECORD.compiled) !== 0;
  }

  setCompiled(address: number, tableIndex: number): void {
    const block = this.find(address);
    if (!block) return;
    this.records.set(block.record, RECORD.compiled, tableIndex);
    this.replaceHeat(block, tableIndex ? 0 : this.initialHeat);
  }

  /** Makes the blocks that the shelf may have code for ask again soon. */
  renewHints(): void {
    for (const block of this.blocks.values()) if (this.isHinted(block.start)) this.setHeat(block, HINTED_HEAT);
  }

  private isHinted(address: number): boolean {
    const hint = hintIndex(address);
    return (this.hints[hint >> 3] & (1 << (hint & 7))) !== 0;
  }

  private replaceHeat(block: CachedBlock, runs: number): void {
    if (this.records.isDead(block.record)) return;
    block.runsWhenHot = this.runsOf(block) + runs;
    this.records.set(block.record, RECORD.heat, runs);
  }
}
