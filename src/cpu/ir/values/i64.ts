import { CONSTANT, I64_ADD, I64_EXTEND_S, I64_EXTEND_U, I64_TYPE } from "../../wasm/opcodes.js";
import { F32, F64 } from "./floats.js";
import { I32, type Int, i32, known } from "./i32.js";
import { Value } from "./value.js";
import { V128 } from "./vector.js";

export type Long = I64 | bigint | number;

/** A constant is held signed, and as a number if that is exact, since bigints are slow. */
export function i64(value: Long): I64 {
  if (typeof value === "object") return value;
  if (Number.isSafeInteger(value)) return new I64(CONSTANT, undefined, undefined, value);
  const signed = BigInt.asIntN(64, BigInt(value));
  const rounded = Number(signed);
  return new I64(CONSTANT, undefined, undefined, Number.isSafeInteger(rounded) ? rounded : signed);
}

/** The signed value of an expression, if it is known during translation. */
export function knownLong(value: Long): bigint | undefined {
  const { op, immediate } = i64(value);
  return op === CONSTANT ? BigInt(immediate as number | bigint) : undefined;
}

const unsigned = (value: bigint): bigint => BigInt.asUintN(64, value);

function folded(op: number, a: I64, b: I64, fold: (a: bigint, b: bigint) => bigint): I64 {
  if (a.op !== CONSTANT || b.op !== CONSTANT) return new I64(op, a, b);
  return i64(fold(knownLong(a) as bigint, knownLong(b) as bigint));
}

function compared(op: number, a: I64, b: I64, holds: (a: bigint, b: bigint) => boolean): I32 {
  if (a.op !== CONSTANT || b.op !== CONSTANT) return new I32(op, a, b);
  return i32(holds(knownLong(a) as bigint, knownLong(b) as bigint) ? 1 : 0);
}

export class I64 extends Value {
  static readonly code = I64_TYPE;
  get type(): number {
    return I64_TYPE;
  }

  static join(high: Int, low: Int): I64 {
    return i32(high).toI64U().shl(32).or(i32(low).toI64U());
  }
  /** Constants are gathered on the right, as in `I32`. */
  add(other: Long): I64 {
    const right = i64(other);
    if (right.op !== CONSTANT) return this.op === CONSTANT ? right.add(this) : new I64(I64_ADD, this, right);
    if (right.immediate === 0) return this;
    if (this.op === I64_ADD && this.b?.op === CONSTANT) return (this.a as I64).add(right.add(this.b as I64));
    const sum = (known(this) ?? Number.NaN) + (known(right) ?? Number.NaN);
    return Number.isSafeInteger(sum) ? i64(sum) : folded(I64_ADD, this, right, (a, b) => a + b);
  }
  sub(other: Long): I64 {
    const right = i64(other);
    if (right.op === CONSTANT) return this.add(-(right.immediate as number | bigint));
    return right === this ? i64(0) : new I64(0x7d, this, right);
  }
  neg(): I64 {
    return i64(0).sub(this);
  }
  mul(other: Long): I64 {
    return folded(0x7e, this, i64(other), (a, b) => a * b);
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
    const right = i64(other);
    if (known(right) === -1 || right === this) return this;
    if (known(right) === 0) return right;
    return this.op === CONSTANT && right.op !== CONSTANT ? right.and(this) : folded(0x83, this, right, (a, b) => a & b);
  }
  or(other: Long): I64 {
    const right = i64(other);
    if (known(right) === 0 || right === this) return this;
    return known(this) === 0 ? right : folded(0x84, this, right, (a, b) => a | b);
  }
  xor(other: Long): I64 {
    const right = i64(other);
    if (known(right) === 0) return this;
    if (right === this) return i64(0);
    return known(this) === 0 ? right : folded(0x85, this, right, (a, b) => a ^ b);
  }
  not(): I64 {
    const value = known(this);
    return value === undefined ? this.xor(-1) : i64(-1 - value);
  }
  shl(count: Long): I64 {
    const by = i64(count);
    return known(by) === 0 ? this : folded(0x86, this, by, (a, b) => a << (b & 63n));
  }
  shrS(count: Long): I64 {
    const by = i64(count);
    return known(by) === 0 ? this : folded(0x87, this, by, (a, b) => a >> (b & 63n));
  }
  shrU(count: Long): I64 {
    const by = i64(count);
    return known(by) === 0 ? this : folded(0x88, this, by, (a, b) => unsigned(a) >> (b & 63n));
  }
  rotl(count: Long): I64 {
    return new I64(0x89, this, i64(count));
  }
  rotr(count: Long): I64 {
    return new I64(0x8a, this, i64(count));
  }
  clz(): I64 {
    return new I64(0x79, this);
  }
  ctz(): I64 {
    return new I64(0x7a, this);
  }
  popcnt(): I64 {
    return new I64(0x7b, this);
  }
  extend8(): I64 {
    return this.low().extend8().toI64S();
  }
  extend16(): I64 {
    return this.low().extend16().toI64S();
  }
  extend32(): I64 {
    return this.low().toI64S();
  }
  byteSwap(): I64 {
    return I64.join(this.low().byteSwap(), this.high().byteSwap());
  }
  eqz(): I32 {
    if (this.op === CONSTANT) return i32(this.immediate ? 0 : 1);
    return this.unextended()?.eqz() ?? new I32(0x50, this);
  }
  eq(other: Long): I32 {
    const right = i64(other);
    if (right === this) return i32(1);
    return known(right) === 0 ? this.eqz() : compared(0x51, this, right, (a, b) => a === b);
  }
  ne(other: Long): I32 {
    return compared(0x52, this, i64(other), (a, b) => a !== b);
  }
  ltS(other: Long): I32 {
    return compared(0x53, this, i64(other), (a, b) => a < b);
  }
  ltU(other: Long): I32 {
    return compared(0x54, this, i64(other), (a, b) => unsigned(a) < unsigned(b));
  }
  gtS(other: Long): I32 {
    return compared(0x55, this, i64(other), (a, b) => a > b);
  }
  gtU(other: Long): I32 {
    return compared(0x56, this, i64(other), (a, b) => unsigned(a) > unsigned(b));
  }
  leS(other: Long): I32 {
    return compared(0x57, this, i64(other), (a, b) => a <= b);
  }
  leU(other: Long): I32 {
    return compared(0x58, this, i64(other), (a, b) => unsigned(a) <= unsigned(b));
  }
  geS(other: Long): I32 {
    return compared(0x59, this, i64(other), (a, b) => a >= b);
  }
  geU(other: Long): I32 {
    return compared(0x5a, this, i64(other), (a, b) => unsigned(a) >= unsigned(b));
  }
  low(): I32 {
    if (this.op === CONSTANT) return i32(known(this) ?? Number(BigInt.asIntN(32, this.immediate as bigint)));
    return this.unextended() ?? new I32(0xa7, this);
  }
  high(): I32 {
    return this.op === I64_EXTEND_U ? i32(0) : this.shrU(32).low();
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

  private unextended(): I32 | undefined {
    return this.op === I64_EXTEND_S || this.op === I64_EXTEND_U ? (this.a as I32) : undefined;
  }
}
