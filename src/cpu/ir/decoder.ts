// Decodes guest code into a `Block` of IR, for the slow path and the compiler. The interpreter has a decoder of its
// own, in interpreter/decoder.ts.

import { pageOf } from "../base/address.js";
import { PAGE_SIZE } from "../base/layout.js";
import { Fault } from "../base/trap.js";
import { EXECUTE, type GuestMemory } from "../memory/guest-memory.js";
import { CONSTANT } from "../wasm/opcodes.js";
import { type Addressing, addressingOf } from "./addressing.js";
import { Builder } from "./builder.js";
import type { CodeReader, Field, FieldAt } from "./code-reader.js";
import type { FrontEnd } from "./front-end.js";
import type { Register } from "./register.js";
import type { Block } from "./statements.js";
import { I32, i32, type Value, type ValueType } from "./values.js";

export const MAX_INSTRUCTIONS = 48;

/** A bit of `compilerMode` that no front end uses. */
const GENERAL_TLB_MODE = 0x10000;

const NEIGHBOURHOOD = 256 << 10;

/**
 * Whether the translation of `origin` may depend on the bytes at an address. Distant code that the guest generated is
 * likely to change, in this run or the next, and all that depends on it would then be discarded.
 */
export function isStable(memory: GuestMemory, origin: number, address: number): boolean {
  return Math.abs(address - origin) < NEIGHBOURHOOD || !memory.isDirty(address);
}

/** Reads code, and notes which bytes it read as a flat list of start and end addresses. */
export class Fetcher implements CodeReader {
  readonly ranges: number[] = [];
  private pageStart = Number.NaN;
  private addend = 0;

  constructor(
    private readonly memory: GuestMemory,
    private readonly addressing: Addressing,
    /** A front end that looks ahead may take several instructions as one. */
    private readonly looksAhead: boolean,
  ) {}

  u8(address: number): number {
    return this.memory.bytes[this.note(this.addressing.wrap(address))];
  }

  u16(address: number): number {
    return this.joined(this.u8(address), this.u8(address + 1), 8);
  }

  u32(address: number): number {
    return this.joined(this.u16(address), this.u16(address + 2), 16);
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

  register<V extends Value>(address: number, field: Field, bank: readonly Register<V>[], upper?: FieldAt): Register<V> {
    return bank[this.bits(address, field) | (upper ? this.bits(upper.at, upper.field) << field.width : 0)];
  }

  constant(value: number): I32 {
    return i32(value);
  }

  noRegister<V extends Value = I32>(type?: ValueType<V>): V {
    return new (type ?? I32)(CONSTANT) as V;
  }

  canFetch(address: number, length: number): boolean {
    const start = this.addressing.wrap(address);
    return this.looksAhead && this.isStable(start) && this.memory.accessible(start, length, EXECUTE) === length;
  }

  /** `isStable`, with the first address fetched as the origin. */
  isStable(address: number): boolean {
    return isStable(this.memory, this.ranges[0] ?? address, address);
  }

  private atTop(address: number, { size, shift, width }: Field): number {
    const whole = size === 1 ? this.u8(address) : size === 2 ? this.u16(address) : this.u32(address);
    return whole << (32 - shift - width);
  }

  private joined(first: number, second: number, bits: number): number {
    return (this.memory.littleEndian ? first | (second << bits) : (first << bits) | second) >>> 0;
  }

  /** Adds the byte to `ranges`, and returns its index in guest memory. */
  private note(address: number): number {
    if (!(address >= this.pageStart && address < this.pageStart + PAGE_SIZE)) {
      const index = this.memory.locate(address, 1, EXECUTE);
      this.pageStart = pageOf(address) * PAGE_SIZE;
      this.addend = index - address;
    }
    const { ranges } = this;
    const last = ranges.length - 1;
    if (last < 0 || address < ranges[last - 1] || address > ranges[last]) ranges.push(address, address + 1);
    else if (address === ranges[last]) ranges[last]++;
    return address + this.addend;
  }
}

export class Decoder {
  mode = 0;
  /**
   * The value of `GuestMemory.needsGeneralTlb` to compile for. Code compiled for the other value is correct but slow.
   */
  needsGeneralTlb = false;
  readonly addressing: Addressing;

  constructor(
    private readonly frontEnd: FrontEnd,
    /** See `CpuOptions`. */
    readonly isExact: boolean,
    private readonly thread: { readonly threadMode: number },
  ) {
    this.addressing = addressingOf(frontEnd);
  }

  /** The mode and the thread mode: all that an instruction's meaning depends on, besides its bytes. */
  get instructionMode(): number {
    return this.mode | this.thread.threadMode;
  }

  /** `instructionMode` and the kind of TLB: all that compiled code is specialised on. */
  get compilerMode(): number {
    return this.instructionMode | (this.needsGeneralTlb ? GENERAL_TLB_MODE : 0);
  }

  fetcher(memory: GuestMemory): Fetcher {
    return new Fetcher(memory, this.addressing, !this.isExact);
  }

  /**
   * Decodes up to a branch. Code for the compiler, which passes `stops`, also ends before any of those addresses.
   * Throws a `Fault` if not even one instruction can be fetched.
   */
  decode(code: CodeReader, start: number, stops?: ReadonlySet<number>, limit: number = MAX_INSTRUCTIONS): Block {
    const builder = new Builder(code, this.instructionMode, this.frontEnd, stops !== undefined);
    const describe = this.frontEnd.begin(builder);
    const addresses: number[] = [];
    let end = start;
    let closes: boolean;
    do {
      builder.pc = end;
      try {
        end = this.addressing.wrap(describe(end));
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
