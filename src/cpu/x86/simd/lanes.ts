import { type V128, v128 } from "../../translator/values.js";

/** The kinds of number that the lanes of a vector can hold. */
export interface Lane {
  readonly bytes: number;
}

export interface FloatLane extends Lane {
  readonly shape: "f32x4" | "f64x2";
  readonly quietBits: V128;
  /** The NaN that an invalid operation gives. */
  readonly indefinite: V128;
}

/** A vector whose lanes have this top word, and zeros below it. */
function repeated(topWord: number, bytes: number): V128 {
  const view = new DataView(new ArrayBuffer(16));
  for (let end = bytes; end <= 16; end += bytes) view.setUint32(end - 4, topWord, true);
  return v128(new Uint8Array(view.buffer));
}

export const INTEGERS: Lane = { bytes: 4 };

export const SINGLES: FloatLane = {
  bytes: 4,
  shape: "f32x4",
  quietBits: repeated(0x00400000, 4),
  indefinite: repeated(0xffc00000, 4),
};

export const DOUBLES: FloatLane = {
  bytes: 8,
  shape: "f64x2",
  quietBits: repeated(0x00080000, 8),
  indefinite: repeated(0xfff80000, 8),
};

export const SINGLE_ONES = repeated(0x3f800000, 4);

/** What a conversion to an integer gives when the number does not fit. */
export const INTEGER_INDEFINITE = -(2 ** 31);
