/** The integer and floating-point formats of up to 64 bits that both FPUs read and write. */
import type { Routine } from "../translator/shortcut.js";
import { type I32, I64, type Int } from "../translator/values.js";
import { DOUBLE, type Format, joinWords, SINGLE } from "./formats.js";
import * as quick from "./quick/parts.js";
import { convert, toInteger } from "./quick/rounding.js";
import { fromInteger, type Real } from "./real.js";

/** How an operand that reaches a host function as two words is read, exactly and in a shortcut. */
export interface Source {
  readonly name: string;
  read(low: number, high: number): Real;
  quickRead(routine: Routine, low: I32, high: I32): quick.Parts;
}

export interface Destination {
  readonly name: string;
  readonly size: 1 | 2 | 4 | 8;
  /** Undefined for integers. */
  readonly format?: Format;
  quickWrite(routine: Routine, x: quick.Parts, mode: Int): { value: I64; flags: I32 };
}

/** Also serves for narrower integers, once they are sign-extended. */
export const FROM_INT32: Source = {
  name: "int32",
  read: (low) => fromInteger(low),
  quickRead: (_, low) => quick.fromInteger(low.toI64S()),
};

export const FROM_INT64: Source = {
  name: "int64",
  read: (low, high) => fromInteger(BigInt.asIntN(64, joinWords(low, high))),
  quickRead: (_, low, high) => quick.fromInteger(I64.join(high, low)),
};

export const FROM_SINGLE: Source = {
  name: "float32",
  read: (low) => SINGLE.decode(BigInt(low >>> 0)),
  quickRead: (routine, low) => quick.fromInterchange(routine, low.toI64U().shl(32n), 8),
};

export const FROM_DOUBLE: Source = {
  name: "float64",
  read: (low, high) => DOUBLE.decode(joinWords(low, high)),
  quickRead: (routine, low, high) => quick.fromInterchange(routine, I64.join(high, low), 11),
};

function toIntegerOf(size: Destination["size"]): Destination {
  return { name: `int${8 * size}`, size, quickWrite: (routine, x, mode) => toInteger(routine, x, 8 * size, mode) };
}

function toFormat(size: 4 | 8, format: Format): Destination {
  return {
    name: `float${8 * size}`,
    size,
    format,
    quickWrite(routine, x, mode) {
      const rounded = convert(routine, x, format, mode);
      const bits = quick.toInterchange(rounded, 8 * size - format.precision);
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
