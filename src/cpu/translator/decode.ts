import { PAGE_SHIFT } from "../layout.js";
import { EXECUTE, type GuestMemory } from "../memory.js";
import { Fault } from "../trap.js";
import { Builder } from "./builder.js";
import type { CodeReader, Field } from "./code-reader.js";
import type { FrontEnd, Register } from "./front-end.js";
import type { Block } from "./statements.js";
import { type I32, i32, type Value } from "./values.js";

export const MAX_INSTRUCTIONS = 48;

/** Reads code, and notes which bytes it read as a flat list of start and end addresses. */
export class Fetcher implements CodeReader {
  readonly ranges: number[] = [];
  private page = -1;

  constructor(
    private readonly memory: GuestMemory,
    /** A front end that looks ahead may take several instructions as one. */
    private readonly looksAhead: boolean,
  ) {}

  u8(address: number): number {
    return this.memory.bytes[this.note(address >>> 0, 1)];
  }

  u16(address: number): number {
    return this.memory.view.getUint16(this.note(address >>> 0, 2), this.memory.littleEndian);
  }

  u32(address: number): number {
    return this.memory.view.getUint32(this.note(address >>> 0, 4), this.memory.littleEndian);
  }

  bits(address: number, field: Field): number {
    return this.atTop(address, field) >>> (32 - field.width);
  }

  is(address: number, field: Field, expected: number): boolean {
    return this.bits(address, field) === expected;
  }

  unsigned(address: number, field: Field): I32 {
    return i32(this.bits(address, field));
  }

  signed(address: number, field: Field): I32 {
    return i32(this.atTop(address, field) >> (32 - field.width));
  }

  register<V extends Value>(address: number, field: Field, bank: readonly Register<V>[]): Register<V> {
    return bank[this.bits(address, field)];
  }

  constant(value: number): I32 {
    return i32(value);
  }

  noRegister(): I32 {
    return i32(0);
  }

  canFetch(address: number, length: number): boolean {
    return this.looksAhead && this.memory.accessible(address >>> 0, length, EXECUTE) === length;
  }

  private atTop(address: number, { size, shift, width }: Field): number {
    const whole = size === 1 ? this.u8(address) : size === 2 ? this.u16(address) : this.u32(address);
    return whole << (32 - shift - width);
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

  constructor(
    private readonly frontEnd: FrontEnd,
    /** See `CpuOptions`. */
    readonly isExact: boolean,
  ) {}

  fetcher(memory: GuestMemory): Fetcher {
    return new Fetcher(memory, !this.isExact);
  }

  /**
   * Decodes up to a branch. Code for the compiler, which passes `stops`, also ends before any of those addresses.
   * Throws a `Fault` if not even one instruction can be fetched.
   */
  decode(code: CodeReader, start: number, stops?: ReadonlySet<number>, limit: number = MAX_INSTRUCTIONS): Block {
    const builder = new Builder(code, this.mode, this.frontEnd.littleEndian, stops !== undefined);
    const describe = this.frontEnd.begin(builder);
    const addresses: number[] = [];
    let end = start;
    let closes: boolean;
    do {
      builder.pc = end;
      try {
        end = describe(end) >>> 0;
      } catch (fault) {
        // The instructions before an unfetchable one must still run.
        if (fault instanceof Fault && addresses.length > 0) return this.decode(code, start, stops, addresses.length);
        throw fault;
      }
      addresses.push(builder.pc);
      closes = !builder.endInstruction();
    } while (!closes && addresses.length < limit && !stops?.has(end));
    const { statements, ending } = builder.finish(end);
    return { start, end, addresses, closes, statements, ending };
  }
}
