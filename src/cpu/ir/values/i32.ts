import {
  CONSTANT,
  I32_ADD,
  I32_AND,
  I32_EQZ,
  I32_OR,
  I32_SUB,
  I32_TYPE,
  I64_EQZ,
  I64_EXTEND_S,
  I64_EXTEND_U,
  SELECT,
} from "../../wasm/opcodes.js";
import { F32, F64 } from "./floats.js";
import { I64, i64 } from "./i64.js";
import type { Immediate, Value, ValueType } from "./value.js";
import { V128 } from "./vector.js";

export type Int = I32 | number;

export function i32(value: Int): I32 {
  return typeof value === "number" ? new I32(CONSTANT, undefined, undefined, value | 0) : value;
}

/** The signed value of an expression, if it is known during translation and a number holds it exactly. */
export function known(value: Value | number): number | undefined {
  if (typeof value === "number") return value | 0;
  return value.op === CONSTANT && typeof value.immediate === "number" ? value.immediate : undefined;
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

/** For each i32 comparison from eq (0x46) to ge_u (0x4f), the one with the opposite answer. Those of i64 follow. */
const OPPOSITE = [0x47, 0x46, 0x4e, 0x4f, 0x4c, 0x4d, 0x4a, 0x4b, 0x48, 0x49];

/** Marks the outermost operation of a byte swap, so that a second swap can undo it. */
const SWAPPED = 1;

function unswapped(value: I32): I32 | undefined {
  return value.op === I32_OR && value.immediate === SWAPPED ? (value.a?.a?.a as I32) : undefined;
}

/** It repeats the constructor of `Value`, since a call of `super` is slow until V8 has optimised it. */
export class I32 implements Value {
  static readonly code = I32_TYPE;
  declare readonly op: number;
  declare readonly a: Value | undefined;
  declare readonly b: Value | undefined;
  declare readonly c: Value | undefined;
  declare readonly immediate: Immediate;
  declare uses: number;
  declare local: number;

  constructor(op: number, a?: Value, b?: Value, immediate: Immediate = 0, c?: Value) {
    this.op = op;
    this.a = a;
    this.b = b;
    this.c = c;
    this.immediate = immediate;
    this.uses = 0;
    this.local = -1;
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
    if (this.op > I64_EQZ && this.op <= 0x5a) return new I32(OPPOSITE[this.op - 0x51] + 0x0b, this.a, this.b);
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
    const bound = this.op === CONSTANT ? known(other) : undefined;
    if (bound !== undefined) return i32((this.immediate as number) >>> 0 > bound >>> 0 ? 1 : 0);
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
  /** For code that takes an I32 or an I64. */
  low(): I32 {
    return this;
  }
  toI64S(): I64 {
    return this.op === CONSTANT ? i64(this.immediate as number) : new I64(I64_EXTEND_S, this);
  }
  toI64U(): I64 {
    return this.op === CONSTANT ? i64((this.immediate as number) >>> 0) : new I64(I64_EXTEND_U, this);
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
