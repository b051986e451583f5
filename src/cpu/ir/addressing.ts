// Hides the difference between 32-bit and 64-bit addresses from the rest of the translator.

import { highHalf } from "../base/address.js";
import { SIGNATURE } from "../wasm/module.js";
import { WIDTHS, type Width } from "../wasm/widths.js";
import type { FrontEnd } from "./front-end.js";
import { I32, I64, i32, i64, type Value, type ValueType } from "./values.js";

/** What I32 and I64 have in common. Both operands must be of one type. */
export interface Address extends Value {
  add(other: Address | bigint | number): Address;
  sub(other: Address | bigint | number): Address;
  and(other: Address | bigint | number): Address;
  eq(other: Address | bigint | number): I32;
  ne(other: Address | bigint | number): I32;
  low(): I32;
}

export interface Addressing {
  readonly is64Bit: boolean;
  readonly type: ValueType<Address>;
  readonly width: Width;
  /** The signature of a region. */
  readonly region: number;
  /** A value as an address: extended with zeros, or cut down. */
  of(value: Address | number): Address;
  /** The upper half of an address. */
  high(address: Address): I32;
  /** The address that a number stands for. */
  wrap(address: number): number;
  /** As `high`, for a number. */
  highOf(address: number): number;
}

const ADDRESSING_32: Addressing = {
  is64Bit: false,
  type: I32,
  width: WIDTHS.i32,
  region: SIGNATURE.region,
  of: (value) => (typeof value === "number" ? i32(value) : value.low()),
  high: () => i32(0),
  wrap: (address) => address >>> 0,
  highOf: () => 0,
};

const ADDRESSING_64: Addressing = {
  is64Bit: true,
  type: I64,
  width: WIDTHS.i64,
  region: SIGNATURE.region64,
  of: (value) => (typeof value === "number" ? i64(value) : value instanceof I32 ? value.toI64U() : value),
  high: (address) => (address as I64).high(),
  wrap: (address) => address,
  highOf: highHalf,
};

export function addressingOf({ is64Bit }: Pick<FrontEnd, "is64Bit">): Addressing {
  return is64Bit ? ADDRESSING_64 : ADDRESSING_32;
}
