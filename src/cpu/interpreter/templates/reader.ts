// The `CodeReader` that templates are generated with. It records which bits a front end tests, and which are operands.

import { ZERO } from "../../base/layout.js";
import type { CodeReader, Field, FieldAt } from "../../ir/code-reader.js";
import { field } from "../../ir/code-reader.js";
import type { Register } from "../../ir/register.js";
import { I32, type Value, type ValueType } from "../../ir/values.js";
import { RESULT } from "../../wasm/opcodes.js";
import { type Operand, PART } from "./format.js";

/** A decision on more bits than this would make too many templates. */
const MAX_TESTED_BITS = 8;

/** Thrown when a description does something that no template can. */
export const NO_TEMPLATE = Symbol("no template");

/** Bits of the 32-bit word that starts `offset` bytes into the instruction. */
export interface Place {
  readonly offset: number;
  readonly shift: number;
  readonly width: number;
}

/** A test of some of an instruction's bits. Each choice lists the values of those bits that lead to it. */
export interface Decision {
  readonly place: Place;
  readonly choices: readonly (readonly number[])[];
}

/** A register that an operand chooses from a bank. */
export interface ChosenRegister<V extends Value = Value> extends Register<V> {
  readonly bank: readonly Register[];
  /** Its place in the state. */
  readonly chosen: I32;
}

/**
 * Stands for all the instructions of one template. At each decision it takes the choice that `path` gives, or the first
 * choice once the path has run out.
 */
export class TemplateReader implements CodeReader {
  readonly decisions: Decision[] = [];
  readonly operands = new Map<Value, Operand>();
  /** Values that are loaded from the state, each with the operand that holds its offset. */
  readonly indirect = new Map<Value, I32>();
  private readonly candidates = new Map<number, readonly number[]>();
  private readonly registers = new Map<string, ChosenRegister>();

  constructor(
    private readonly pc: number,
    private readonly littleEndian: boolean,
    private readonly path: readonly number[],
  ) {}

  u8(address: number): number {
    return this.bits(address, field(1));
  }

  u16(address: number): number {
    return this.bits(address, field(2));
  }

  u32(address: number): number {
    return this.bits(address, field(4));
  }

  bits(address: number, field: Field): number {
    return this.decide(address, field, (values) => values.map((value) => [value]))[0];
  }

  is(address: number, field: Field, expected: number): boolean {
    const split = (values: readonly number[]): number[][] => [
      values.filter((value) => value === expected),
      values.filter((value) => value !== expected),
    ];
    return this.decide(address, field, split)[0] === expected;
  }

  unsigned(address: number, field: Field): I32 {
    return this.operand(this.extraction(address, field, 2 ** field.width - 1));
  }

  signed(address: number, field: Field): I32 {
    return this.operand(this.extraction(address, field, -1));
  }

  register<V extends Value>(address: number, field: Field, bank: readonly Register<V>[], upper?: FieldAt): Register<V> {
    const [{ type, offset }, second] = bank;
    const key = `${keyOf(this.placeOf(address, field))} ${upper && keyOf(this.placeOf(upper.at, upper.field))} ${offset}`;
    if (!this.registers.has(key)) {
      const stride = second.offset - offset;
      const chosen = this.operand({
        ...this.multiple(address, field, stride),
        addend: offset,
        width: 2,
        ...(upper && { upper: { ...this.multiple(upper.at, upper.field, stride << field.width), width: PART } }),
      });
      this.registers.set(key, { type, offset: 0, flagBit: 0, bank, chosen });
    }
    return this.registers.get(key) as ChosenRegister<V>;
  }

  constant(addend: number, width: Operand["width"] = 4): I32 {
    return this.operand({ offset: 0, left: 0, right: 0, mask: 0, addend, width });
  }

  noRegister<V extends Value = I32>(type?: ValueType<V>): V {
    const value = new (type ?? I32)(RESULT) as V;
    this.indirect.set(value, this.constant(ZERO, 2));
    return value;
  }

  canFetch(): boolean {
    return false;
  }

  private placeOf(address: number, { size, shift, width }: Field): Place {
    const offset = address - this.pc;
    if (offset < 0 || offset > 0xf) throw NO_TEMPLATE;
    return { offset, shift: this.littleEndian ? shift : shift + 32 - 8 * size, width };
  }

  private extraction(address: number, field: Field, mask: number): Operand {
    const { offset, shift, width } = this.placeOf(address, field);
    return { offset, left: 32 - shift - width, right: 32 - width, mask: mask | 0, addend: 0, width: 4 };
  }

  /** A field times a power of two. */
  private multiple(address: number, field: Field, factor: number): Operand {
    const bits = this.extraction(address, field, (2 ** field.width - 1) * factor);
    return { ...bits, right: bits.right - Math.log2(factor) };
  }

  private operand(operand: Operand): I32 {
    const value = new I32(RESULT);
    this.operands.set(value, operand);
    return value;
  }

  /** Narrows down what a field may hold, and returns the values that are left. */
  private decide(address: number, field: Field, split: (values: readonly number[]) => number[][]): readonly number[] {
    if (field.width > MAX_TESTED_BITS) throw NO_TEMPLATE;
    const place = this.placeOf(address, field);
    const key = keyOf(place);
    const values = this.candidates.get(key) ?? EVERY_VALUE[field.width];
    const choices = values.length === 1 ? [] : split(values).filter((choice) => choice.length > 0);
    if (choices.length <= 1) return values;
    const choice = choices[this.path[this.decisions.length] ?? 0];
    this.decisions.push({ place, choices });
    this.candidates.set(key, choice);
    return choice;
  }
}

const EVERY_VALUE = Array.from({ length: MAX_TESTED_BITS + 1 }, (_, width) => [...new Array(2 ** width).keys()]);

function keyOf({ offset, shift, width }: Place): number {
  return (offset << 16) | (shift << 8) | width;
}
