import { highHalf, pageOf } from "../../address.js";
import { GUEST_BASE, PAGE_SIZE, STEP_CODE } from "../../layout.js";
import { EXECUTE, type GuestMemory } from "../../memory.js";
import { Fault } from "../../trap.js";
import type { CodePages, Translation } from "../code-pages.js";
import type { Decoder } from "../decode.js";
import { LONGEST_FORM } from "../forms/format.js";
import { CAREFUL_SLOT, ENDING, HANDLER, OPEN, RECORD, SLOT } from "../interpreter/format.js";
import type { Records } from "../interpreter/records.js";
import type { Block } from "../statements.js";
import { CarefulEncoder } from "./encoder.js";

const MAX_KEPT_AREAS = 2;
const MAX_REMEMBERED_AREAS = 16;

interface Encoded {
  readonly mode: number;
  /** The instruction's bytes, if it is remembered. */
  readonly code: readonly number[];
  readonly operations: number;
  readonly end: number;
  readonly ending: number;
}

/** Has single instructions described, and encodes them for the careful interpreter. */
export class CarefulInstructions {
  private readonly kept: CarefulEncoder;
  private readonly passing: CarefulEncoder;
  private readonly data: DataView;
  /** By pc, for when the same bytes are decoded there again. */
  private readonly remembered = new Map<number, Encoded>();
  private areas = 0;

  constructor(
    private readonly memory: GuestMemory,
    private readonly decoder: Decoder,
    private readonly records: Records,
    private readonly pages: CodePages,
  ) {
    const { buffer } = memory.wasm;
    this.kept = new CarefulEncoder(buffer, decoder.addressing);
    this.passing = new CarefulEncoder(buffer, decoder.addressing);
    this.data = new DataView(buffer, 0, GUEST_BASE);
  }

  /** See `Services.describe`. */
  fillSlot(pc: number, slot: number, record: number): number {
    const { data } = this;
    const encoded = this.recall(pc) ?? this.encode(pc, record, slot === record + RECORD.size);
    if (!encoded) return 0;
    data.setUint16(slot + SLOT.handler, HANDLER.careful, true);
    data.setUint32(slot + CAREFUL_SLOT.operations, encoded.operations, true);
    data.setUint32(slot + CAREFUL_SLOT.end, encoded.end, true);
    data.setInt32(slot + CAREFUL_SLOT.end + 4, highHalf(encoded.end), true);
    return ((encoded.end - pc) >>> 0) | (encoded.ending << 8);
  }

  /** See `Services.straddle`. */
  watchNextPage(pc: number, record: number): boolean {
    const { memory } = this;
    const next = (pageOf(pc) + 1) * PAGE_SIZE;
    if (memory.accessible(next, 1, EXECUTE) === 0) return false;
    if (memory.locate(next, 1, EXECUTE) - memory.locate(pc, 1, EXECUTE) !== next - pc) return false;
    this.watch(record, [next, pc + LONGEST_FORM]);
    return true;
  }

  /** The operations of an instruction that is not kept, and so is free to overwrite itself. */
  encodeOnce(pc: number): number {
    this.passing.use(STEP_CODE);
    return this.passing.encode(this.decoder.decode(this.decoder.fetcher(this.memory), pc, undefined, 1));
  }

  /** Returns whether it lets go of its part of the arena. A little is kept, since the next program has the same C library. */
  trim(): boolean {
    if (this.areas <= MAX_KEPT_AREAS) return false;
    this.kept.use({ start: 0, size: 0 });
    this.remembered.clear();
    this.areas = 0;
    return true;
  }

  private recall(pc: number): Encoded | undefined {
    const encoded = this.remembered.get(pc);
    if (encoded?.mode !== this.decoder.wholeMode) return undefined;
    const { code } = encoded;
    const { bytes } = this.memory;
    const start = this.memory.locate(pc, code.length, EXECUTE);
    for (let at = 0; at < code.length; at++) if (bytes[start + at] !== code[at]) return undefined;
    return encoded;
  }

  private encode(pc: number, record: number, isFirst: boolean): Encoded | undefined {
    const { kept, records, decoder, memory } = this;
    if (!kept.hasRoom) {
      if (!isFirst && !records.hasRoom) return undefined;
      kept.use(records.takeCarefulArea());
      this.areas++;
    }
    const fetcher = decoder.fetcher(memory);
    let block: Block;
    try {
      block = decoder.decode(fetcher, pc, undefined, 1);
    } catch (fault) {
      // The instructions before an unfetchable one must still run.
      if (fault instanceof Fault && !isFirst) return undefined;
      throw fault;
    }
    const length = (block.end - pc) >>> 0;
    const { ranges } = fetcher;
    const isOwn = ranges.length === 2 && ranges[1] <= pc + length && (pc % PAGE_SIZE) + length <= PAGE_SIZE;
    const code: number[] = [];
    const encoded = {
      mode: decoder.wholeMode,
      code,
      operations: kept.encode(block),
      end: block.end,
      ending: block.closes ? ENDING[block.ending.kind] : OPEN,
    };
    if (!isOwn) this.watch(record, ranges);
    else if (this.areas <= MAX_REMEMBERED_AREAS) {
      const start = memory.locate(pc, length, EXECUTE);
      for (let at = 0; at < length; at++) code.push(memory.bytes[start + at]);
      this.remembered.set(pc, encoded);
    }
    return encoded;
  }

  /** For bytes beyond those that the record itself stands for. */
  private watch(record: number, ranges: readonly number[]): void {
    const translation: Translation = {
      ranges,
      discard: () => {
        this.pages.remove(translation);
        this.records.kill(record);
      },
    };
    this.pages.add(translation);
  }
}
