import { highHalf, pageOf } from "../base/address.js";
import { GUEST_BASE, PAGE_SIZE, STEP_CODE } from "../base/layout.js";
import { Fault } from "../base/trap.js";
import type { BlockArena } from "../blocks/arena.js";
import type { CodePages, Translation } from "../blocks/code-pages.js";
import { BLOCK, ENDING, HANDLER, INSTRUCTION, OPEN, SLOW_INSTRUCTION } from "../blocks/format.js";
import type { CachedInstruction, Operations } from "../cache/instruction.js";
import type { ModuleLoader } from "../cache/module-loader.js";
import { LONGEST_TEMPLATE } from "../interpreter/templates/format.js";
import type { Decoder } from "../ir/decoder.js";
import type { Block } from "../ir/statements.js";
import { EXECUTE, type GuestMemory } from "../memory/guest-memory.js";
import { encodeOperations } from "./encoder.js";

const MAX_RETAINED_AREAS = 2;
const MAX_REMEMBERED_AREAS = 16;

interface Placed {
  readonly instruction: CachedInstruction;
  /** The address of its first operation. */
  readonly address: number;
}

/** Prepares the operations of instructions that have no template: from the code cache, or else from their IR. */
export class SlowPath {
  private readonly data: DataView;
  /** By pc, for when the same bytes are decoded there again. */
  private readonly remembered = new Map<number, Placed>();
  private areas = 0;
  /** The free part of the newest area. */
  private next = 0;
  private end = 0;

  constructor(
    private readonly memory: GuestMemory,
    private readonly decoder: Decoder,
    private readonly arena: BlockArena,
    private readonly pages: CodePages,
    private readonly loader: ModuleLoader,
  ) {
    this.data = new DataView(memory.wasm.buffer, 0, GUEST_BASE);
  }

  /** See `Services.describe`. */
  fillInstruction(pc: number, insn: number, decoded: number): number {
    const { data } = this;
    const known = this.remembered.get(pc);
    const placed = known && this.fits(known.instruction) ? known : this.add(pc, decoded, insn === decoded + BLOCK.size);
    if (!placed) return 0;
    const { instruction, address } = placed;
    instruction.idleSaves = 0;
    data.setUint16(insn + INSTRUCTION.handler, HANDLER.slowPath, true);
    data.setUint32(insn + SLOW_INSTRUCTION.operations, address, true);
    data.setUint32(insn + SLOW_INSTRUCTION.end, instruction.end, true);
    data.setInt32(insn + SLOW_INSTRUCTION.end + 4, highHalf(instruction.end), true);
    return ((instruction.end - pc) >>> 0) | (instruction.ending << 8);
  }

  /** See `Services.straddle`. */
  watchNextPage(pc: number, decoded: number): boolean {
    const { memory } = this;
    const next = (pageOf(pc) + 1) * PAGE_SIZE;
    if (memory.accessible(next, 1, EXECUTE) === 0) return false;
    if (memory.locate(next, 1, EXECUTE) - memory.locate(pc, 1, EXECUTE) !== next - pc) return false;
    this.watch(decoded, [next, pc + LONGEST_TEMPLATE]);
    return true;
  }

  /** Encodes an instruction for a single step. Nothing is cached, so the instruction may overwrite itself. */
  encodeOnce(pc: number): number {
    const { decoder } = this;
    const block = decoder.decode(decoder.fetcher(this.memory), pc, undefined, 1);
    return this.place(encodeOperations(block, decoder.addressing), STEP_CODE.start);
  }

  /**
   * Returns whether its areas of the arena can be freed. It keeps a few, since the next program probably has the same C
   * library.
   */
  trim(): boolean {
    if (this.areas <= MAX_RETAINED_AREAS) return false;
    this.remembered.clear();
    this.areas = this.next = this.end = 0;
    return true;
  }

  private fits({ pc, mode, code }: CachedInstruction): boolean {
    if (mode !== this.decoder.instructionMode) return false;
    const { bytes } = this.memory;
    const start = this.memory.locate(pc, code.length, EXECUTE);
    for (let at = 0; at < code.length; at++) if (bytes[start + at] !== code[at]) return false;
    return true;
  }

  private add(pc: number, decoded: number, isFirst: boolean): Placed | undefined {
    const { arena } = this;
    if (!isFirst && !arena.hasRoom) return undefined;
    const cached = this.loader.programCache?.instructionsAt(pc).find((instruction) => this.fits(instruction));
    const instruction = cached ?? this.describe(pc, decoded, isFirst);
    if (!instruction) return undefined;
    if (this.next + instruction.bytes.length > this.end) {
      const { start, size } = arena.takeSlowPathArea();
      this.next = start;
      this.end = start + size;
      this.areas++;
    }
    const placed = { instruction, address: this.place(instruction, this.next) };
    this.next += instruction.bytes.length;
    if (instruction.code.length > 0 && this.areas <= MAX_REMEMBERED_AREAS) this.remembered.set(pc, placed);
    return placed;
  }

  /** Returns the address of the first operation. */
  private place({ bytes, entry, links, hosts, hostLinks }: Operations, start: number): number {
    const { data } = this;
    new Uint8Array(data.buffer, start, bytes.length).set(bytes);
    for (let at = 0; at < links.length; at++)
      data.setInt32(start + links[at], start + data.getInt32(start + links[at], true), true);
    for (let at = 0; at < hosts.length; at++) data.setInt32(start + hostLinks[at], hosts[at].id, true);
    return start + entry;
  }

  /** Translates an instruction. If it crosses a page or depends on other bytes, it gets no `code` and is not cached. */
  private describe(pc: number, decoded: number, isFirst: boolean): CachedInstruction | undefined {
    const { decoder, memory } = this;
    const fetcher = decoder.fetcher(memory);
    let block: Block;
    try {
      block = decoder.decode(fetcher, pc, undefined, 1);
    } catch (fault) {
      // The instructions before an unfetchable one must still run.
      if (fault instanceof Fault && !isFirst) return undefined;
      throw fault;
    }
    const { end } = block;
    const length = (end - pc) >>> 0;
    const { ranges } = fetcher;
    const isOwn = ranges.length === 2 && ranges[1] <= pc + length && (pc % PAGE_SIZE) + length <= PAGE_SIZE;
    const { bytes, entry, links, hosts, hostLinks } = encodeOperations(block, decoder.addressing);
    const ending = block.closes ? ENDING[block.ending.kind] : OPEN;
    const code = isOwn ? Array.from(memory.range(pc, length, EXECUTE)) : [];
    const instruction = {
      bytes,
      entry,
      links,
      hosts,
      hostLinks,
      pc,
      end,
      mode: decoder.instructionMode,
      code,
      ending,
      idleSaves: 0,
    };
    if (isOwn) this.loader.programCache?.addInstruction(instruction);
    else this.watch(decoded, ranges);
    return instruction;
  }

  /** For bytes beyond those that the decoded block itself stands for. */
  private watch(decoded: number, ranges: readonly number[]): void {
    const translation: Translation = {
      ranges,
      discard: () => {
        this.pages.remove(translation);
        this.arena.kill(decoded);
      },
    };
    this.pages.add(translation);
  }
}
