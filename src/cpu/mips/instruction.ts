import type { Builder } from "../ir/builder.js";
import { type Field, field } from "../ir/code-reader.js";
import { register } from "../ir/register.js";
import { I32, type Int, i32 } from "../ir/values.js";
import { IMMEDIATE, RD, RS, RT, SA, WORD } from "./fields.js";
import { GENERAL } from "./state.js";

const REGISTERS = Array.from({ length: 32 }, (_, index) => register(I32, GENERAL + 4 * index));

/** Describes one kind of instruction. */
export type Operation = (instruction: Instruction) => void;

/** The instruction being described: its fields, named as in the manual, and the general registers they select. */
export class Instruction {
  inDelaySlot = false;
  private at = 0;

  constructor(
    readonly builder: Builder,
    readonly littleEndian: boolean,
    private readonly operation: Operation,
  ) {}

  describe(address: number): void {
    this.at = address;
    this.operation(this);
  }

  bits(field: Field): number {
    return this.builder.code.bits(this.at, field);
  }

  is(field: Field, expected: number): boolean {
    return this.builder.code.is(this.at, field, expected);
  }

  /** A field as a value, which does not steer the description. */
  unsigned(field: Field): I32 {
    return this.builder.code.unsigned(this.at, field);
  }

  get word(): number {
    return this.bits(WORD) | 0;
  }

  get rs(): number {
    return this.bits(RS);
  }

  get rt(): number {
    return this.bits(RT);
  }

  get rd(): number {
    return this.bits(RD);
  }

  get sa(): number {
    return this.bits(SA);
  }

  get immediate(): I32 {
    return this.builder.code.signed(this.at, IMMEDIATE);
  }

  /** The values of registers `rs`, `rt` and `rd`. */
  get s(): I32 {
    return this.named(RS);
  }

  get t(): I32 {
    return this.named(RT);
  }

  get d(): I32 {
    return this.named(RD);
  }

  /** The operand of a load or store. */
  get address(): I32 {
    return this.s.add(this.immediate);
  }

  setT(value: Int): void {
    this.setNamed(RT, value);
  }

  setD(value: Int): void {
    this.setNamed(RD, value);
  }

  read(index: number): I32 {
    return index === 0 ? i32(0) : this.builder.get(REGISTERS[index]);
  }

  write(index: number, value: Int): void {
    if (index !== 0) this.builder.set(REGISTERS[index], value);
  }

  private named(field: Field): I32 {
    const named = this.builder.code.register(this.at, field, REGISTERS);
    return named === REGISTERS[0] ? i32(0) : this.builder.get(named);
  }

  private setNamed(field: Field, value: Int): void {
    if (!this.is(field, 0)) this.builder.set(this.builder.code.register(this.at, field, REGISTERS), value);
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
  const selector = field(4, shift, width);
  return (i) => (operations[i.bits(selector)] ?? otherwise)(i);
}
