/** The integer and floating-point formats of up to 64 bits that both FPUs read and write. */
import type { Routine } from "../codegen/fast-path.js";
import { type I32, I64, type Int } from "../ir/values.js";
import * as fast from "./fast/parts.js";
import { convert, toInteger } from "./fast/rounding.js";
import { DOUBLE, type Format, joinWords, SINGLE } from "./formats.js";
import { fromInteger, type Real } from "./real.js";

/** How an operand that reaches a host function as two words is read, exactly and in a fast path. */
export interface Source {
  readonly name: string;
  read(low: number, high: number): Real;
  fastRead(routine: Routine, low: I32, high: I32): fast.Parts;
}

export interface Destination {
  readonly name: string;
  readonly size: 1 | 2 | 4 | 8;
  /** Undefined for integers. */
  readonly format?: Format;
  fastWrite(routine: Routine, x: fast.Parts, mode: Int): { value: I64; flags: I32 };
}

/** Also serves for narrower integers, once they are sign-extended. */
export const FROM_INT32: Source = {
  name: "int32",
  read: (low) => fromInteger(low),
  fastRead: (_, low) => fast.fromInteger(low.toI64S()),
};

export const FROM_INT64: Source = {
  name: "int64",
  read: (low, high) => fromInteger(BigInt.asIntN(64, joinWords(low, high))),
  fastRead: (_, low, high) => fast.fromInteger(I64.join(high, low)),
};

export const FROM_SINGLE: Source = {
  name: "float32",
  read: (low) => SINGLE.decode(BigInt(low >>> 0)),
  fastRead: (routine, low) => fast.fromInterchange(routine, low.toI64U().shl(32n), 8),
};

export const FROM_DOUBLE: Source = {
  name: "float64",
  read: (low, high) => DOUBLE.decode(joinWords(low, high)),
  fastRead: (routine, low, high) => fast.fromInterchange(routine, I64.join(high, low), 11),
};

function toIntegerOf(size: Destination["size"]): Destination {
  return { name: `int${8 * size}`, size, fastWrite: (routine, x, mode) => toInteger(routine, x, 8 * size, mode) };
}

function toFormat(size: 4 | 8, format: Format): Destination {
  return {
    name: `float${8 * size}`,
    size,
    format,
    fastWrite(routine, x, mode) {
      const rounded = convert(routine, x, format, mode);
      const bits = fast.toInterchange(rounded, 8 * size - format.precision);
      return { value: size === 8 ? bits : bits.shrU(32n), flags: rounded.flags };
    },
  };
}

export const TO_INT8 = toIntegerOf(1);
export const TO_INT16 = toIntegerOf(2);
export const TO_INT32 = toIntegerOf(4);
export const TO_INT64 = toIntegerOf(8);
export const TO_SINGLE = toFormat(4, SINGLE);
export const TO_DOUBLE = toFormat(8, DOUBLE);

/** The greatest integer that a destination holds. The least is its complement. */
export function greatestInteger({ size }: Destination): bigint {
  return (1n << BigInt(8 * size - 1)) - 1n;
}
