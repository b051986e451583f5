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
} from "../../wasm/opcodes.js";
import { F32, F64 } from "./floats.js";
import { I32, type Int, i32 } from "./i32.js";
import { I64 } from "./i64.js";
import { Value, type ValueType } from "./value.js";

type LaneKind = keyof typeof EXTRACT_LANE;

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
    return this.replace("i16", lane, value);
  }
  laneI32(lane: number): I32 {
    return this.extract(I32, "i32", lane);
  }
  withI32(lane: number, value: I32): V128 {
    return this.replace("i32", lane, value);
  }
  laneI64(lane: number): I64 {
    return this.extract(I64, "i64", lane);
  }
  withI64(lane: number, value: I64): V128 {
    return this.replace("i64", lane, value);
  }
  laneF32(lane: number): F32 {
    return this.extract(F32, "f32", lane);
  }
  withF32(lane: number, value: F32): V128 {
    return this.replace("f32", lane, value);
  }
  laneF64(lane: number): F64 {
    return this.extract(F64, "f64", lane);
  }
  withF64(lane: number, value: F64): V128 {
    return this.replace("f64", lane, value);
  }

  /** A lane that has just been replaced is known, so a chain of scalar operations never goes through its vector. */
  private extract<V extends Value>(type: ValueType<V>, kind: LaneKind, lane: number): V {
    return this.replaces(kind, lane) ? (this.b as V) : new type(EXTRACT_LANE[kind], this, undefined, lane);
  }

  private replace(kind: LaneKind, lane: number, value: Value): V128 {
    return new V128(REPLACE_LANE[kind], this.replaces(kind, lane) ? this.a : this, value, lane);
  }

  private replaces(kind: LaneKind, lane: number): boolean {
    return this.op === REPLACE_LANE[kind] && this.immediate === lane;
  }
}
