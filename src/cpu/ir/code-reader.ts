import type { Register } from "./register.js";
import type { I32, Value, ValueType } from "./values.js";

/** Some bits of the `size` bytes at an address, taken as a number in the CPU's byte order. */
export interface Field {
  readonly size: 1 | 2 | 4;
  readonly shift: number;
  readonly width: number;
}

export interface FieldAt {
  readonly at: number;
  readonly field: Field;
}

export function field(size: Field["size"], shift: number = 0, width: number = 8 * size): Field {
  return { size, shift, width };
}

/**
 * How a front end reads an instruction. A fetch may throw; front ends let that pass.
 *
 * What is read as a JavaScript number or a boolean can steer the description, so instructions that differ in it are
 * different *templates*. What is read as a value or a register cannot, so one template serves whatever those bits hold.
 */
export interface CodeReader {
  u8(address: number): number;
  u16(address: number): number;
  u32(address: number): number;
  bits(address: number, field: Field): number;
  is(address: number, field: Field, expected: number): boolean;

  unsigned(address: number, field: Field): I32;
  signed(address: number, field: Field): I32;
  /** The registers of a bank lie evenly spaced in the state. `upper` has further bits of the register's number. */
  register<V extends Value>(address: number, field: Field, bank: readonly Register<V>[], upper?: FieldAt): Register<V>;
  /** A constant that a template treats as an operand, so that instructions which differ in it can share a handler. */
  constant(value: number, bytes?: 2 | 4): I32;
  /**
   * Zero, which a template reads as if from a register, so that instructions with and without one can share a handler.
   */
  noRegister<V extends Value = I32>(type?: ValueType<V>): V;

  /** Whether the bytes can be fetched, for looking at code that may never run. */
  canFetch(address: number, length: number): boolean;
}
