import type { Builder } from "../../ir/builder.js";
import { register } from "../../ir/register.js";
import { F32, F64, f32, f64, I32, I64, type Value, type ValueType } from "../../ir/values.js";
import { FLOAT, MODE_FR1 } from "../state.js";
import { DOUBLE_PRECISION, type Precision, SINGLE_PRECISION } from "./ieee.js";

const REGISTERS = Array.from({ length: 32 }, (_, index) => register(F64, FLOAT + 8 * index));

/** One way to read the floating-point registers. */
export interface Format<V extends Value = Value> {
  /** The manual's number for the format, less 16. */
  readonly code: number;
  readonly bits: 32 | 64;
  readonly type: ValueType<V>;
  read(builder: Builder, index: number): V;
  write(builder: Builder, index: number, value: V): void;
}

/** What single and double values can both do. */
export type Real<V> = Value &
  Record<"abs" | "neg" | "sqrt" | "nearest" | "trunc" | "ceil" | "floor", () => V> &
  Record<"add" | "sub" | "mul" | "div", (other: V) => V> &
  Record<"eq" | "lt" | "le" | "gt" | "ge", (other: V) => I32> & { toI32(): I32; toI64(): I64 };

export interface RealFormat<V extends Real<V>> extends Format<V> {
  readonly precision: Precision;
  constant(value: number): V;
  widen(value: V): F64;
}

/** With FR=0, the register whose lower and upper halves are an even register and the odd one after it. */
function container(is64Bit: boolean, index: number): number {
  return is64Bit ? index : index & ~1;
}

/** Where a register's value lies in the state. */
export function offsetOf(mode: number, index: number, bits: number): number {
  const whole = container((mode & MODE_FR1) !== 0, index);
  return FLOAT + 8 * whole + (bits === 32 && whole !== index ? 4 : 0);
}

export const DOUBLE: RealFormat<F64> = {
  code: 1,
  bits: 64,
  type: F64,
  precision: DOUBLE_PRECISION,
  constant: f64,
  widen: (value) => value,
  read: (builder, index) => builder.get(REGISTERS[container(builder.hasMode(MODE_FR1), index)]),
  write: (builder, index, value) => builder.set(REGISTERS[container(builder.hasMode(MODE_FR1), index)], value),
};

export const LONG: Format<I64> = {
  code: 5,
  bits: 64,
  type: I64,
  read: (builder, index) => DOUBLE.read(builder, index).bits(),
  write: (builder, index, value) => DOUBLE.write(builder, index, value.asF64()),
};

export function writeUpperHalf(builder: Builder, index: number, value: I32): void {
  LONG.write(builder, index, I64.join(value, LONG.read(builder, index).low()));
}

export const WORD: Format<I32> = {
  code: 4,
  bits: 32,
  type: I32,
  read(builder: Builder, index: number): I32 {
    const whole = LONG.read(builder, index);
    return container(builder.hasMode(MODE_FR1), index) === index ? whole.low() : whole.high();
  },
  write(builder: Builder, index: number, value: I32): void {
    if (container(builder.hasMode(MODE_FR1), index) !== index) writeUpperHalf(builder, index, value);
    else
      LONG.write(
        builder,
        index,
        LONG.read(builder, index)
          .and(-1n << 32n)
          .or(value.toI64U()),
      );
  },
};

export const SINGLE: RealFormat<F32> = {
  code: 0,
  bits: 32,
  type: F32,
  precision: SINGLE_PRECISION,
  constant: f32,
  widen: (value) => value.toF64(),
  read: (builder, index) => WORD.read(builder, index).asF32(),
  write: (builder, index, value) => WORD.write(builder, index, value.bits()),
};
