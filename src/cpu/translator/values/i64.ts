import { CONSTANT, I64_TYPE } from "../opcodes.js";
import { F32, F64 } from "./floats.js";
import { I32, type Int, i32 } from "./i32.js";
import { Value } from "./value.js";
import { V128 } from "./vector.js";

export type Long = I64 | bigint;

export function i64(value: Long): I64 {
  return typeof value === "bigint" ? new I64(CONSTANT, undefined, undefined, BigInt.asIntN(64, value)) : value;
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
