import type { Builder } from "../translator/builder.js";
import { register } from "../translator/front-end.js";
import { I32, type Int, i32 } from "../translator/values.js";
import { GENERAL } from "./state.js";

const REGISTERS = Array.from({ length: 32 }, (_, index) => register(I32, GENERAL + 4 * index));

/** Describes one kind of instruction. */
export type Operation = (instruction: Instruction) => void;

/** The instruction being described: its fields, named as in the manual, and the general registers they select. */
export class Instruction {
  word = 0;
  rs = 0;
  rt = 0;
  rd = 0;
  sa = 0;
  inDelaySlot = false;

  constructor(
    readonly builder: Builder,
    readonly littleEndian: boolean,
    private readonly operation: Operation,
  ) {}

  describe(address: number): void {
    const word = this.builder.code.u32(address) | 0;
    if (word === 0) return;
    this.word = word;
    this.rs = (word >>> 21) & 31;
    this.rt = (word >>> 16) & 31;
    this.rd = (word >>> 11) & 31;
    this.sa = (word >>> 6) & 31;
    this.operation(this);
  }

  get immediate(): number {
    return (this.word << 16) >> 16;
  }

  get unsignedImmediate(): number {
    return this.word & 0xffff;
  }

  /** The value of register `rs`. */
  get s(): I32 {
    return this.read(this.rs);
  }

  /** The value of register `rt`. */
  get t(): I32 {
    return this.read(this.rt);
  }

  /** The operand of a load or store. */
  get address(): I32 {
    return this.s.add(this.immediate);
  }

  read(index: number): I32 {
    return index === 0 ? i32(0) : this.builder.get(REGISTERS[index]);
  }

  write(index: number, value: Int): void {
    if (index !== 0) this.builder.set(REGISTERS[index], value);
  }
}

export const reserved: Operation = (i) => i.builder.trap("illegal");

/** Chooses an operation by the field of `width` bits that starts at bit `shift`. */
export function byField(
  shift: number,
  width: number,
  operations: Record<number, Operation>,
  otherwise: Operation = reserved,
): Operation {
  const mask = (1 << width) - 1;
  return (i) => (operations[(i.word >>> shift) & mask] ?? otherwise)(i);
}
