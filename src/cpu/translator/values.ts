import {
  CONSTANT,
  EXTRACT_LANE,
  F32_TYPE,
  F64_TYPE,
  I32_ADD,
  I32_AND,
  I32_EQZ,
  I32_OR,
  I32_SUB,
  I32_TYPE,
  I64_TYPE,
  REPLACE_LANE,
  SELECT,
  SHUFFLE,
  V128_TYPE,
  VECTOR_BINARY,
  VECTOR_PREFIX,
  VECTOR_SHIFT,
  VECTOR_TO_I32,
  VECTOR_UNARY,
} from "./opcodes.js";

type Immediate = number | bigint | Uint8Array;

/**
 * A pure expression; one that no statement uses costs nothing. Operations mean what they mean in WebAssembly: shift
 * counts wrap, comparisons give 0 or 1, conversions to integers saturate. A value must not outlive its run of
 * instructions, except a constant.
 */
export abstract class Value {
  declare readonly op: number;
  declare readonly a: Value | undefined;
  declare readonly b: Value | undefined;
  declare readonly c: Value | undefined;
  declare readonly immediate: Immediate;
  /** For the back ends: how many uses are still to be emitted, and where the value is kept once computed. */
  declare uses: number;
  declare place: number;

  constructor(op: number, a?: Value, b?: Value, immediate: Immediate = 0, c?: Value) {
    this.op = op;
    this.a = a;
    this.b = b;
    this.c = c;
    this.immediate = immediate;
    this.uses = 0;
    this.place = -1;
  }

  abstract get type(): number;
}

export type ValueType<V extends Value> = (new (
  op: number,
  a?: Value,
  b?: Value,
  immediate?: Immediate,
  c?: Value,
) => V) & { readonly code: number };

export type Int = I32 | number;
export type Long = I64 | bigint;

export function i32(value: Int): I32 {
  return typeof value === "number" ? new I32(CONSTANT, undefined, undefined, value | 0) : value;
}

export function i64(value: Long): I64 {
  return typeof value === "bigint" ? new I64(CONSTANT, undefined, undefined, BigInt.asIntN(64, value)) : value;
}

export function f32(value: number): F32 {
  return new F32(CONSTANT, undefined, undefined, value);
}

export function f64(value: number): F64 {
  return new F64(CONSTANT, undefined, undefined, value);
}

export function v128(bytes: Uint8Array): V128 {
  return new V128(CONSTANT, undefined, undefined, bytes);
}

/** The signed value of an expression, if it is known during translation. */
export function known(value: Int): number | undefined {
  if (typeof value === "number") return value | 0;
  return value.op === CONSTANT ? (value.immediate as number) : undefined;
}

/** `ifTrue` if the condition is not zero. Both sides are computed. */
export function select(condition: I32, ifTrue: Int, ifFalse: Int): I32;
export function select<V extends Value>(condition: I32, ifTrue: V, ifFalse: V): V;
export function select(condition: I32, ifTrue: Value | number, ifFalse: Value | number): Value {
  const yes = typeof ifTrue === "number" ? i32(ifTrue) : ifTrue;
  const no = typeof ifFalse === "number" ? i32(ifFalse) : ifFalse;
  if (condition.op === CONSTANT) return condition.immediate ? yes : no;
  return yes === no ? yes : new (yes.constructor as ValueType<Value>)(SELECT, yes, no, 0, condition);
}

/** For each i32 comparison from eq (0x46) to ge_u (0x4f), the one with the opposite answer. */
const OPPOSITE = [0x47, 0x46, 0x4e, 0x4f, 0x4c, 0x4d, 0x4a, 0x4b, 0x48, 0x49];

/** Marks the outermost operation of a byte swap, so that a second swap can undo it. */
const SWAPPED = 1;

function unswapped(value: I32): I32 | undefined {
  return value.op === I32_OR && value.immediate === SWAPPED ? (value.a?.a?.a as I32) : undefined;
}

/** It repeats the constructor of `Value`, since calling that would add a tenth to the time that cold code takes. */
export class I32 implements Value {
  static readonly code = I32_TYPE;
  declare readonly op: number;
  declare readonly a: Value | undefined;
  declare readonly b: Value | undefined;
  declare readonly c: Value | undefined;
  declare readonly immediate: Immediate;
  declare uses: number;
  declare place: number;

  constructor(op: number, a?: Value, b?: Value, immediate: Immediate = 0, c?: Value) {
    this.op = op;
    this.a = a;
    this.b = b;
    this.c = c;
    this.immediate = immediate;
    this.uses = 0;
    this.place = -1;
  }

  get type(): number {
    return I32_TYPE;
  }

  /** Constants are gathered on the right, so that addresses near one another are seen to share a base. */
  add(other: Int): I32 {
    const addend = known(other);
    if (addend === undefined) {
      if (this.op === CONSTANT) return (other as I32).add(this);
      return new I32(I32_ADD, this, other as I32);
    }
    if (addend === 0) return this;
    if (this.op === CONSTANT) return i32((this.immediate as number) + addend);
    if (this.op === I32_ADD && this.b?.op === CONSTANT)
      return (this.a as I32).add((this.b.immediate as number) + addend);
    return new I32(I32_ADD, this, i32(addend));
  }
  sub(other: Int): I32 {
    const subtrahend = known(other);
    if (subtrahend !== undefined) return this.add(-subtrahend);
    return other === this ? i32(0) : new I32(I32_SUB, this, other as I32);
  }
  neg(): I32 {
    return i32(0).sub(this);
  }
  mul(other: Int): I32 {
    return new I32(0x6c, this, i32(other));
  }
  /** The four divisions need a `trapIf` or a `select` on the divisor first: zero, and MIN / -1, would stop the host. */
  divS(other: Int): I32 {
    return new I32(0x6d, this, i32(other));
  }
  divU(other: Int): I32 {
    return new I32(0x6e, this, i32(other));
  }
  remS(other: Int): I32 {
    return new I32(0x6f, this, i32(other));
  }
  remU(other: Int): I32 {
    return new I32(0x70, this, i32(other));
  }
  and(other: Int): I32 {
    const mask = known(other);
    if (mask === -1 || other === this) return this;
    if (mask === 0) return i32(0);
    if (this.op === CONSTANT)
      return mask === undefined ? (other as I32).and(this) : i32((this.immediate as number) & mask);
    return new I32(I32_AND, this, i32(other));
  }
  or(other: Int): I32 {
    const bits = known(other);
    if (bits === 0 || other === this) return this;
    if (this.op === CONSTANT)
      return bits === undefined ? (other as I32).or(this) : i32((this.immediate as number) | bits);
    return new I32(I32_OR, this, i32(other));
  }
  xor(other: Int): I32 {
    const bits = known(other);
    if (bits === 0) return this;
    if (other === this) return i32(0);
    if (this.op === CONSTANT)
      return bits === undefined ? (other as I32).xor(this) : i32((this.immediate as number) ^ bits);
    return new I32(0x73, this, i32(other));
  }
  not(): I32 {
    return this.xor(-1);
  }
  shl(count: Int): I32 {
    const by = known(count);
    if (by !== undefined && this.op === CONSTANT) return i32((this.immediate as number) << by);
    return by === 0 ? this : new I32(0x74, this, i32(count));
  }
  shrS(count: Int): I32 {
    const by = known(count);
    if (by !== undefined && this.op === CONSTANT) return i32((this.immediate as number) >> by);
    return by === 0 ? this : new I32(0x75, this, i32(count));
  }
  shrU(count: Int): I32 {
    const by = known(count);
    if (by !== undefined && this.op === CONSTANT) return i32((this.immediate as number) >>> by);
    return by === 0 ? this : new I32(0x76, this, i32(count));
  }
  rotl(count: Int): I32 {
    return new I32(0x77, this, i32(count));
  }
  rotr(count: Int): I32 {
    return new I32(0x78, this, i32(count));
  }
  clz(): I32 {
    return new I32(0x67, this);
  }
  ctz(): I32 {
    return new I32(0x68, this);
  }
  popcnt(): I32 {
    return new I32(0x69, this);
  }
  extend8(): I32 {
    return this.op === CONSTANT ? this.shl(24).shrS(24) : this.op === 0xc0 ? this : new I32(0xc0, this);
  }
  extend16(): I32 {
    return this.op === CONSTANT ? this.shl(16).shrS(16) : new I32(0xc1, this);
  }
  byteSwap(): I32 {
    if (this.op === CONSTANT) {
      const x = this.immediate as number;
      return i32((x << 24) | ((x & 0xff00) << 8) | ((x >> 8) & 0xff00) | (x >>> 24));
    }
    return unswapped(this) ?? new I32(I32_OR, this.and(0x00ff00ff).rotr(8), this.rotl(8).and(0x00ff00ff), SWAPPED);
  }
  eqz(): I32 {
    if (this.op === CONSTANT) return i32(this.immediate ? 0 : 1);
    if (this.op > I32_EQZ && this.op <= 0x4f) return new I32(OPPOSITE[this.op - 0x46], this.a, this.b);
    return new I32(I32_EQZ, unswapped(this) ?? this);
  }
  eq(other: Int): I32 {
    return other === this ? i32(1) : known(other) === 0 ? this.eqz() : new I32(0x46, this, i32(other));
  }
  ne(other: Int): I32 {
    if (this.op === CONSTANT && known(other) !== undefined) return i32(this.immediate === known(other) ? 0 : 1);
    return new I32(0x47, this, i32(other));
  }
  ltS(other: Int): I32 {
    return new I32(0x48, this, i32(other));
  }
  ltU(other: Int): I32 {
    return new I32(0x49, this, i32(other));
  }
  gtS(other: Int): I32 {
    return new I32(0x4a, this, i32(other));
  }
  gtU(other: Int): I32 {
    return new I32(0x4b, this, i32(other));
  }
  leS(other: Int): I32 {
    return new I32(0x4c, this, i32(other));
  }
  leU(other: Int): I32 {
    return new I32(0x4d, this, i32(other));
  }
  geS(other: Int): I32 {
    return new I32(0x4e, this, i32(other));
  }
  geU(other: Int): I32 {
    return new I32(0x4f, this, i32(other));
  }
  toI64S(): I64 {
    return new I64(0xac, this);
  }
  toI64U(): I64 {
    return new I64(0xad, this);
  }
  toF32(): F32 {
    return new F32(0xb2, this);
  }
  toF64(): F64 {
    return new F64(0xb7, this);
  }
  asF32(): F32 {
    return new F32(0xbe, this);
  }
  splat(): V128 {
    return new V128(0xfd_011, this);
  }
}

export class I64 extends Value {
  static readonly code = I64_TYPE;
  get type(): number {
    return I64_TYPE;
  }

  static join(high: Int, low: Int): I64 {
    return i32(high).toI64U().shl(32n).or(i32(low).toI64U());
  }
  add(other: Long): I64 {
    return new I64(0x7c, this, i64(other));
  }
  sub(other: Long): I64 {
    return new I64(0x7d, this, i64(other));
  }
  mul(other: Long): I64 {
    return new I64(0x7e, this, i64(other));
  }
  divS(other: Long): I64 {
    return new I64(0x7f, this, i64(other));
  }
  divU(other: Long): I64 {
    return new I64(0x80, this, i64(other));
  }
  remS(other: Long): I64 {
    return new I64(0x81, this, i64(other));
  }
  remU(other: Long): I64 {
    return new I64(0x82, this, i64(other));
  }
  and(other: Long): I64 {
    return new I64(0x83, this, i64(other));
  }
  or(other: Long): I64 {
    return new I64(0x84, this, i64(other));
  }
  xor(other: Long): I64 {
    return new I64(0x85, this, i64(other));
  }
  shl(other: Long): I64 {
    return new I64(0x86, this, i64(other));
  }
  shrS(other: Long): I64 {
    return new I64(0x87, this, i64(other));
  }
  shrU(other: Long): I64 {
    return new I64(0x88, this, i64(other));
  }
  rotl(other: Long): I64 {
    return new I64(0x89, this, i64(other));
  }
  clz(): I64 {
    return new I64(0x79, this);
  }
  eqz(): I32 {
    return new I32(0x50, this);
  }
  eq(other: Long): I32 {
    return new I32(0x51, this, i64(other));
  }
  ne(other: Long): I32 {
    return new I32(0x52, this, i64(other));
  }
  ltS(other: Long): I32 {
    return new I32(0x53, this, i64(other));
  }
  ltU(other: Long): I32 {
    return new I32(0x54, this, i64(other));
  }
  gtS(other: Long): I32 {
    return new I32(0x55, this, i64(other));
  }
  gtU(other: Long): I32 {
    return new I32(0x56, this, i64(other));
  }
  leS(other: Long): I32 {
    return new I32(0x57, this, i64(other));
  }
  leU(other: Long): I32 {
    return new I32(0x58, this, i64(other));
  }
  geS(other: Long): I32 {
    return new I32(0x59, this, i64(other));
  }
  geU(other: Long): I32 {
    return new I32(0x5a, this, i64(other));
  }
  low(): I32 {
    return new I32(0xa7, this);
  }
  high(): I32 {
    return this.shrU(32n).low();
  }
  toF32(): F32 {
    return new F32(0xb4, this);
  }
  toF64(): F64 {
    return new F64(0xb9, this);
  }
  asF64(): F64 {
    return new F64(0xbf, this);
  }
  splat(): V128 {
    return new V128(0xfd_012, this);
  }
}

export class F32 extends Value {
  static readonly code = F32_TYPE;
  get type(): number {
    return F32_TYPE;
  }

  abs(): F32 {
    return new F32(0x8b, this);
  }
  neg(): F32 {
    return new F32(0x8c, this);
  }
  ceil(): F32 {
    return new F32(0x8d, this);
  }
  floor(): F32 {
    return new F32(0x8e, this);
  }
  trunc(): F32 {
    return new F32(0x8f, this);
  }
  nearest(): F32 {
    return new F32(0x90, this);
  }
  sqrt(): F32 {
    return new F32(0x91, this);
  }
  add(other: F32): F32 {
    return new F32(0x92, this, other);
  }
  sub(other: F32): F32 {
    return new F32(0x93, this, other);
  }
  mul(other: F32): F32 {
    return new F32(0x94, this, other);
  }
  div(other: F32): F32 {
    return new F32(0x95, this, other);
  }
  eq(other: F32): I32 {
    return new I32(0x5b, this, other);
  }
  ne(other: F32): I32 {
    return new I32(0x5c, this, other);
  }
  lt(other: F32): I32 {
    return new I32(0x5d, this, other);
  }
  gt(other: F32): I32 {
    return new I32(0x5e, this, other);
  }
  le(other: F32): I32 {
    return new I32(0x5f, this, other);
  }
  ge(other: F32): I32 {
    return new I32(0x60, this, other);
  }
  toI32(): I32 {
    return new I32(0xfc_000, this);
  }
  toI64(): I64 {
    return new I64(0xfc_004, this);
  }
  toF64(): F64 {
    return new F64(0xbb, this);
  }
  bits(): I32 {
    return new I32(0xbc, this);
  }
}

export class F64 extends Value {
  static readonly code = F64_TYPE;
  get type(): number {
    return F64_TYPE;
  }

  abs(): F64 {
    return new F64(0x99, this);
  }
  neg(): F64 {
    return new F64(0x9a, this);
  }
  ceil(): F64 {
    return new F64(0x9b, this);
  }
  floor(): F64 {
    return new F64(0x9c, this);
  }
  trunc(): F64 {
    return new F64(0x9d, this);
  }
  nearest(): F64 {
    return new F64(0x9e, this);
  }
  sqrt(): F64 {
    return new F64(0x9f, this);
  }
  add(other: F64): F64 {
    return new F64(0xa0, this, other);
  }
  sub(other: F64): F64 {
    return new F64(0xa1, this, other);
  }
  mul(other: F64): F64 {
    return new F64(0xa2, this, other);
  }
  div(other: F64): F64 {
    return new F64(0xa3, this, other);
  }
  eq(other: F64): I32 {
    return new I32(0x61, this, other);
  }
  ne(other: F64): I32 {
    return new I32(0x62, this, other);
  }
  lt(other: F64): I32 {
    return new I32(0x63, this, other);
  }
  gt(other: F64): I32 {
    return new I32(0x64, this, other);
  }
  le(other: F64): I32 {
    return new I32(0x65, this, other);
  }
  ge(other: F64): I32 {
    return new I32(0x66, this, other);
  }
  toI32(): I32 {
    return new I32(0xfc_002, this);
  }
  toI64(): I64 {
    return new I64(0xfc_006, this);
  }
  toF32(): F32 {
    return new F32(0xb6, this);
  }
  bits(): I64 {
    return new I64(0xbd, this);
  }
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
