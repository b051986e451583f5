import type { Random } from "./random.js";

/** Where a test program keeps its record. It is page-aligned, and its first word is the number of the case to run. */
export const RECORD_ADDRESS = 0x2000_0000;

export type Values = Record<string, bigint>;

/** A constant, a list to pick from, or a function that may look at the fields before its own. */
export type Input =
  number | bigint | readonly (number | bigint)[] | ((random: Random, earlier: Values) => number | bigint);

/** A register or a stretch of memory: one unsigned integer of any size, in the guest's byte order. */
export interface Field {
  name: string;
  /** In bytes. The field is aligned to the largest power of two, up to 16, that divides this. */
  size: number;
  /** By default `random.integer`, or uniform bits if it is over 8 bytes. */
  input?: Input;
}

/** The bytes that a test program reads before a case and writes after it. */
export class RecordLayout {
  readonly offsets = new Map<string, number>();
  readonly size: number;

  constructor(
    readonly fields: readonly Field[],
    readonly littleEndian: boolean,
  ) {
    let end = 4;
    for (const { name, size } of fields) {
      const alignment = Math.min(size & -size, 16);
      const offset = Math.ceil(end / alignment) * alignment;
      this.offsets.set(name, offset);
      end = offset + size;
    }
    this.size = end;
  }

  addressOf(name: string): number {
    return RECORD_ADDRESS + this.offsets.get(name);
  }

  generate(random: Random, inputs: Record<string, Input> = {}): Values {
    this.requireFields(inputs);
    const values: Values = {};
    for (const { name, size, input: usual } of this.fields) {
      const input = inputs[name] ?? usual ?? (size > 8 ? random.bits(8 * size) : random.integer(8 * size));
      const value = typeof input === "function" ? input(random, values) : random.pick([input].flat());
      values[name] = BigInt.asUintN(8 * size, BigInt(value));
    }
    return values;
  }

  requireFields(named: object): void {
    const unknown = Object.keys(named).find((name) => !this.offsets.has(name));
    if (unknown) throw new Error(`the record has no field "${unknown}"`);
  }

  encode(caseNumber: number, values: Values = {}): Buffer {
    const record = Buffer.alloc(this.size);
    record[this.littleEndian ? "writeUInt32LE" : "writeUInt32BE"](caseNumber);
    for (const { name, size } of this.fields) {
      const bytes = Buffer.from(hex(values[name] ?? 0n, size), "hex");
      record.set(this.littleEndian ? bytes.reverse() : bytes, this.offsets.get(name));
    }
    return record;
  }

  decode(record: Uint8Array): Values {
    const values: Values = {};
    for (const { name, size } of this.fields) {
      const offset = this.offsets.get(name);
      const bytes = Buffer.from(record.subarray(offset, offset + size));
      values[name] = BigInt(`0x${(this.littleEndian ? bytes.reverse() : bytes).toString("hex")}`);
    }
    return values;
  }
}

export const hex = (value: bigint, size: number) => value.toString(16).padStart(2 * size, "0");
