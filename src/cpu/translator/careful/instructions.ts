import { highHalf } from "../../address.js";
import { GUEST_BASE, PAGE_SIZE, STEP_CODE } from "../../layout.js";
import type { GuestMemory } from "../../memory.js";
import { Fault } from "../../trap.js";
import type { CodePages, Translation } from "../code-pages.js";
import type { Decoder } from "../decode.js";
import { CAREFUL_SLOT, ENDING, HANDLER, OPEN, RECORD, SLOT } from "../interpreter/format.js";
import type { Records } from "../interpreter/records.js";
import type { Block } from "../statements.js";
import { CarefulEncoder } from "./encoder.js";

/** Has single instructions described, and encodes them for the careful interpreter. */
export class CarefulInstructions {
  private readonly kept: CarefulEncoder;
  private readonly passing: CarefulEncoder;
  private readonly data: DataView;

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
    const { kept, records, data } = this;
    const isFirst = slot === record + RECORD.size;
    if (!kept.hasRoom) {
      if (!isFirst && !records.hasRoom) return 0;
      kept.use(records.takeCarefulArea());
    }
    const fetcher = this.decoder.fetcher(this.memory);
    let block: Block;
    try {
      block = this.decoder.decode(fetcher, pc, undefined, 1);
    } catch (fault) {
      // The instructions before an unfetchable one must still run.
      if (fault instanceof Fault && !isFirst) return 0;
      throw fault;
    }
    data.setUint16(slot + SLOT.handler, HANDLER.careful, true);
    data.setUint32(slot + CAREFUL_SLOT.operations, kept.encode(block), true);
    data.setUint32(slot + CAREFUL_SLOT.end, block.end, true);
    data.setInt32(slot + CAREFUL_SLOT.end + 4, highHalf(block.end), true);
    const length = (block.end - pc) >>> 0;
    const { ranges } = fetcher;
    const isOwn = ranges.length === 2 && ranges[1] <= pc + length && (pc % PAGE_SIZE) + length <= PAGE_SIZE;
    if (!isOwn) this.watch(record, ranges);
    return length | ((block.closes ? ENDING[block.ending.kind] : OPEN) << 8);
  }

  /** The operations of an instruction that is not kept, and so is free to overwrite itself. */
  encodeOnce(pc: number): number {
    this.passing.use(STEP_CODE);
    return this.passing.encode(this.decoder.decode(this.decoder.fetcher(this.memory), pc, undefined, 1));
  }

  clear(): void {
    this.kept.use({ start: 0, size: 0 });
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
