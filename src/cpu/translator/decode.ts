import { PAGE_SHIFT } from "../layout.js";
import { EXECUTE, type GuestMemory } from "../memory.js";
import { Fault } from "../trap.js";
import { Builder, type CodeReader } from "./builder.js";
import type { FrontEnd } from "./front-end.js";
import type { Block } from "./statements.js";

const MAX_INSTRUCTIONS = 48;

/** Reads code, and notes which bytes it read as a flat list of start and end addresses. */
export class Fetcher implements CodeReader {
  readonly ranges: number[] = [];
  private page = -1;

  constructor(private readonly memory: GuestMemory) {}

  u8(address: number): number {
    return this.memory.bytes[this.note(address >>> 0, 1)];
  }

  u16(address: number): number {
    return this.memory.view.getUint16(this.note(address >>> 0, 2), this.memory.littleEndian);
  }

  u32(address: number): number {
    return this.memory.view.getUint32(this.note(address >>> 0, 4), this.memory.littleEndian);
  }

  canFetch(address: number, length: number): boolean {
    return this.memory.accessible(address >>> 0, length, EXECUTE) === length;
  }

  private note(address: number, length: number): number {
    const end = address + length;
    if (address >>> PAGE_SHIFT !== this.page || (end - 1) >>> PAGE_SHIFT !== this.page) {
      this.memory.check(address, length, EXECUTE);
      this.page = address >>> PAGE_SHIFT;
    }
    const { ranges } = this;
    const last = ranges.length - 1;
    if (last < 0 || address < ranges[last - 1] || address > ranges[last]) ranges.push(address, end);
    else if (end > ranges[last]) ranges[last] = end;
    return address;
  }
}

export class Decoder {
  mode = 0;

  constructor(private readonly frontEnd: FrontEnd) {}

  /**
   * Decodes up to a branch. Code for the compiler, which passes `stops`, also ends before any of those addresses.
   * Throws a `Fault` if not even one instruction can be fetched.
   */
  decode(code: CodeReader, start: number, stops?: ReadonlySet<number>, limit: number = MAX_INSTRUCTIONS): Block {
    const builder = new Builder(code, this.mode, this.frontEnd.littleEndian, stops !== undefined);
    const describe = this.frontEnd.begin(builder);
    let next = start;
    let instructionCount = 0;
    do {
      builder.pc = next;
      try {
        next = describe(next) >>> 0;
      } catch (fault) {
        // The instructions before an unfetchable one must still run.
        if (fault instanceof Fault && instructionCount > 0) return this.decode(code, start, stops, instructionCount);
        throw fault;
      }
      instructionCount++;
    } while (builder.endInstruction() && instructionCount < limit && !stops?.has(next));
    const { statements, ending } = builder.finish(next);
    return { start, last: builder.pc, instructionCount, statements, ending };
  }
}
