import {
  CONSTANT,
  EXTRACT_LANE,
  REPLACE_LANE,
  SHUFFLE,
  V128_TYPE,
  VECTOR_BINARY,
  VECTOR_PREFIX,
  VECTOR_SHIFT,
  VECTOR_TO_I32,
  VECTOR_UNARY,
} from "../opcodes.js";
import { F32, F64 } from "./floats.js";
import { I32, type Int, i32 } from "./i32.js";
import { I64 } from "./i64.js";
import { Value } from "./value.js";

export function v128(bytes: Uint8Array): V128 {
  return new V128(CONSTANT, undefined, undefined, bytes);
}

export class V128 extends Value {
  static readonly code = V128_TYPE;
  get type(): number {
    return V128_TYPE;
  }

  unary(name: keyof typeof VECTOR_UNARY): V128 {
    return new V128(VECTOR_PREFIX | VECTOR_UNARY[name], this);
  }
  binary(name: keyof typeof VECTOR_BINARY, other: V128): V128 {
    return new V128(VECTOR_PREFIX | VECTOR_BINARY[name], this, other);
  }
  shift(name: keyof typeof VECTOR_SHIFT, count: Int): V128 {
    return new V128(VECTOR_PREFIX | VECTOR_SHIFT[name], this, i32(count));
  }
  reduce(name: keyof typeof VECTOR_TO_I32): I32 {
    return new I32(VECTOR_PREFIX | VECTOR_TO_I32[name], this);
  }
  /** Picks 16 bytes: indices 0 to 15 from this vector, 16 to 31 from the other. */
  shuffle(other: V128, indices: ArrayLike<number>): V128 {
    return new V128(SHUFFLE, this, other, Uint8Array.from(indices));
  }
  laneI16(lane: number): I32 {
    return new I32(EXTRACT_LANE.i16, this, undefined, lane);
  }
  withI16(lane: number, value: I32): V128 {
    return new V128(REPLACE_LANE.i16, this, value, lane);
  }
  laneI32(lane: number): I32 {
    return new I32(EXTRACT_LANE.i32, this, undefined, lane);
  }
  withI32(lane: number, value: I32): V128 {
    return new V128(REPLACE_LANE.i32, this, value, lane);
  }
  laneI64(lane: number): I64 {
    return new I64(EXTRACT_LANE.i64, this, undefined, lane);
  }
  withI64(lane: number, value: I64): V128 {
    return new V128(REPLACE_LANE.i64, this, value, lane);
  }
  laneF32(lane: number): F32 {
    return new F32(EXTRACT_LANE.f32, this, undefined, lane);
  }
  withF32(lane: number, value: F32): V128 {
    return new V128(REPLACE_LANE.f32, this, value, lane);
  }
  laneF64(lane: number): F64 {
    return new F64(EXTRACT_LANE.f64, this, undefined, lane);
  }
  withF64(lane: number, value: F64): V128 {
    return new V128(REPLACE_LANE.f64, this, value, lane);
  }
}
