import { joinAddress } from "../base/address.js";
import { ENTRY_HINTS, HOT_THRESHOLD, JUMP_LOG, JUMP_LOG_NEXT } from "../base/layout.js";
import type { BlockArena } from "../blocks/arena.js";
import { BLOCK, ENDING, HINTED_THRESHOLD, PURPOSE } from "../blocks/format.js";
import { hintIndex } from "../cache/hints.js";
import type { Decoder } from "../ir/decoder.js";
import { fixedAddress, knownAddress } from "../ir/statements.js";
import type { GuestMemory } from "../memory/guest-memory.js";
import type { Runtime } from "../runtime/runtime.js";

/** A block that the interpreter has run, and that the compiler has asked about. */
export interface InterpretedBlock {
  readonly start: number;
  readonly decoded: number;
  /** The number of runs that it will have had when its countdown reaches zero. */
  runsWhenHot: number;
}

/** More targets of one computed jump than this are not remembered. */
const MAX_TARGETS = 512;
/** About what it takes to remember a block or a target. */
const OBJECT_BYTES = 200;

/** The interpreter's blocks as the compiler sees them, and the profile that regions are formed from. */
export class InterpretedBlocks {
  /** By decoded block. */
  private readonly blocks = new Map<number, InterpretedBlock>();
  /** By the address after a computed jump or call, where it has gone. */
  private readonly targets = new Map<number, Set<number>>();
  private readonly log: Int32Array;
  private readonly hints: Uint8Array;
  private readonly threadMode: number;
  private targetCount = 0;
  readonly hotThreshold: number;

  constructor(
    private readonly memory: GuestMemory,
    private readonly decoder: Decoder,
    private readonly arena: BlockArena,
    private readonly runtime: Runtime,
  ) {
    this.hotThreshold = arena.get(0, HOT_THRESHOLD);
    this.threadMode = arena.threadMode;
    this.hints = new Uint8Array(memory.wasm.buffer, ENTRY_HINTS.start, ENTRY_HINTS.size);
    this.log = new Int32Array(memory.wasm.buffer, JUMP_LOG.start, JUMP_LOG.size / 4);
  }

  get size(): number {
    return OBJECT_BYTES * (this.blocks.size + this.targetCount);
  }

  find(address: number): InterpretedBlock | undefined {
    const decoded = this.arena.find(address, this.threadMode);
    if (!decoded) return undefined;
    let block = this.blocks.get(decoded);
    if (!block) {
      block = { start: address, decoded, runsWhenHot: this.isHinted(address) ? HINTED_THRESHOLD : this.hotThreshold };
      this.blocks.set(decoded, block);
    }
    return block;
  }

  /** Throws a `Fault` if there is no code at the address. */
  decodeIfRoom(address: number): InterpretedBlock | undefined {
    if (this.arena.hasRoom) this.runtime.decode(address, PURPOSE.block, 0, this.decoder.addressing.highOf(address));
    return this.find(address);
  }

  sizeOf({ decoded }: InterpretedBlock): number {
    return this.arena.byte(decoded, BLOCK.instructionCount);
  }

  /** The addresses that the block has jumped to. */
  jumpsFrom({ decoded }: InterpretedBlock): number[] {
    const { arena } = this;
    const taken = arena.get(decoded, BLOCK.taken);
    if (!taken || arena.byte(decoded, BLOCK.ending) !== ENDING.jump) return [];
    return [arena.startOf(taken), ...(this.targets.get(arena.endOf(decoded)) ?? [])];
  }

  /** The address after it, if its function may go on there. */
  after({ decoded }: InterpretedBlock): number | undefined {
    const { arena } = this;
    const ending = arena.byte(decoded, BLOCK.ending);
    const goesOn = ending === ENDING.call || ending === ENDING.trap || arena.get(decoded, BLOCK.following) !== 0;
    return goesOn ? arena.endOf(decoded) : undefined;
  }

  /** Where a block may go on within its function, whether or not it has run. */
  staticSuccessorsOf(block: InterpretedBlock): number[] {
    const { statements, ending, end } = this.decoder.decode(this.decoder.fetcher(this.memory), block.start);
    const targets = statements.flatMap((statement) =>
      statement.kind === "branchIf" ? fixedAddress(statement.target) : [],
    );
    const last = ending.kind === "call" ? ending.returnAddress : knownAddress(ending.target);
    return last === undefined ? [...targets, ...this.targetsOf(end)] : [...targets, last];
  }

  wasCalled(address: number): boolean {
    const decoded = this.arena.find(address, this.threadMode);
    return decoded !== 0 && this.arena.wasCalled(decoded);
  }

  /** The start of the function that it was first reached in. */
  rootOf(block: InterpretedBlock): number {
    const distance = (this.arena.get(block.decoded, BLOCK.root) - block.start) | 0;
    return this.decoder.addressing.wrap(block.start + distance);
  }

  readJumps(): void {
    const { log, targets } = this;
    const words = this.decoder.addressing.width.size / 4;
    const addressAt = (i: number): number => joinAddress(log[i], words > 1 ? log[i + 1] : 0);
    for (let i = 0, count = this.arena.get(0, JUMP_LOG_NEXT) / 4; i < count; i += 2 * words) {
      const known = targets.get(addressAt(i)) ?? new Set();
      this.targetCount -= known.size;
      if (known.size < MAX_TARGETS) targets.set(addressAt(i), known.add(addressAt(i + words)));
      this.targetCount += known.size;
    }
    this.arena.set(0, JUMP_LOG_NEXT, 0);
  }

  /** Where the computed jump or call that ends at an address has gone. */
  targetsOf(end: number): number[] {
    return [...(this.targets.get(end) ?? [])];
  }

  /** How often the interpreter has run it. */
  runsOf(block: InterpretedBlock): number {
    return block.runsWhenHot - this.arena.get(block.decoded, BLOCK.countdown);
  }

  /** Does nothing to a block that is compiled or dead. */
  setCountdown(block: InterpretedBlock, runs: number): void {
    if (!this.arena.get(block.decoded, BLOCK.compiled)) this.replaceCountdown(block, runs);
  }

  isCompiled(address: number): boolean {
    const decoded = this.arena.find(address, this.threadMode);
    return decoded !== 0 && this.arena.get(decoded, BLOCK.compiled) !== 0;
  }

  setCompiled(address: number, tableIndex: number): void {
    const block = this.find(address);
    if (!block) return;
    this.arena.set(block.decoded, BLOCK.compiled, tableIndex);
    this.replaceCountdown(block, tableIndex ? 0 : this.hotThreshold);
  }

  /** Shortens the countdown of each block that the code cache may have code for. */
  renewHints(): void {
    for (const block of this.blocks.values())
      if (this.isHinted(block.start)) this.setCountdown(block, HINTED_THRESHOLD);
  }

  private isHinted(address: number): boolean {
    const hint = hintIndex(address);
    return (this.hints[hint >> 3] & (1 << (hint & 7))) !== 0;
  }

  private replaceCountdown(block: InterpretedBlock, runs: number): void {
    if (this.arena.isDead(block.decoded)) return;
    block.runsWhenHot = this.runsOf(block) + runs;
    this.arena.set(block.decoded, BLOCK.countdown, runs);
  }
}
