import { type V128, v128 } from "../../ir/values.js";

/** The kinds of number that the lanes of a vector can hold. */
export interface Lane {
  readonly bytes: 4 | 8;
  readonly shape?: "f32x4" | "f64x2";
}

export interface FloatLane extends Lane {
  readonly shape: "f32x4" | "f64x2";
  readonly quietBits: V128;
  /** The NaN that an invalid operation gives. */
  readonly indefinite: V128;
}

/** A vector whose lanes are `width` bytes wide, and hold what `make` gives for their numbers. */
export function vectorOf(width: 1 | 2 | 4, make: (lane: number) => number): V128 {
  return v128(Uint8Array.from({ length: 16 }, (_, byte) => make(Math.floor(byte / width)) >> (8 * (byte % width))));
}

export const INTEGERS: Lane = { bytes: 4 };
export const LONGS: Lane = { bytes: 8 };

export const SINGLES: FloatLane = {
  bytes: 4,
  shape: "f32x4",
  quietBits: vectorOf(4, () => 0x00400000),
  indefinite: vectorOf(4, () => 0xffc00000),
};

export const DOUBLES: FloatLane = {
  bytes: 8,
  shape: "f64x2",
  quietBits: vectorOf(4, (word) => (word & 1) * 0x00080000),
  indefinite: vectorOf(4, (word) => (word & 1) * 0xfff80000),
};

export const SINGLE_ONES = vectorOf(4, () => 0x3f800000);

/** The name of the shape whose integer lanes are so many bytes wide. */
export const SHAPES = { 1: "i8x16", 2: "i16x8", 4: "i32x4", 8: "i64x2" } as const;
