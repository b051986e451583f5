import { CONSTANT, F32_TYPE, F64_TYPE } from "../../wasm/opcodes.js";
import { I32 } from "./i32.js";
import { I64 } from "./i64.js";
import { Value, type ValueType } from "./value.js";

export function f32(value: number): F32 {
  return new F32(CONSTANT, undefined, undefined, value);
}

export function f64(value: number): F64 {
  return new F64(CONSTANT, undefined, undefined, value);
}

/** The two widths have the same operations in the same order, each width from opcodes of its own. */
abstract class Float extends Value {
  protected abstract get firstComparison(): number;
  protected abstract get firstArithmetic(): number;

  abs(): this {
    return this.arithmetic(0);
  }
  neg(): this {
    return this.arithmetic(1);
  }
  ceil(): this {
    return this.arithmetic(2);
  }
  floor(): this {
    return this.arithmetic(3);
  }
  trunc(): this {
    return this.arithmetic(4);
  }
  nearest(): this {
    return this.arithmetic(5);
  }
  sqrt(): this {
    return this.arithmetic(6);
  }
  add(other: this): this {
    return this.arithmetic(7, other);
  }
  sub(other: this): this {
    return this.arithmetic(8, other);
  }
  mul(other: this): this {
    return this.arithmetic(9, other);
  }
  div(other: this): this {
    return this.arithmetic(10, other);
  }
  eq(other: this): I32 {
    return new I32(this.firstComparison, this, other);
  }
  ne(other: this): I32 {
    return new I32(this.firstComparison + 1, this, other);
  }
  lt(other: this): I32 {
    return new I32(this.firstComparison + 2, this, other);
  }
  gt(other: this): I32 {
    return new I32(this.firstComparison + 3, this, other);
  }
  le(other: this): I32 {
    return new I32(this.firstComparison + 4, this, other);
  }
  ge(other: this): I32 {
    return new I32(this.firstComparison + 5, this, other);
  }

  private arithmetic(index: number, other?: this): this {
    return new (this.constructor as ValueType<this>)(this.firstArithmetic + index, this, other);
  }
}

export class F32 extends Float {
  static readonly code = F32_TYPE;
  get type(): number {
    return F32_TYPE;
  }
  protected get firstComparison(): number {
    return 0x5b;
  }
  protected get firstArithmetic(): number {
    return 0x8b;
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

export class F64 extends Float {
  static readonly code = F64_TYPE;
  get type(): number {
    return F64_TYPE;
  }
  protected get firstComparison(): number {
    return 0x61;
  }
  protected get firstArithmetic(): number {
    return 0x99;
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
