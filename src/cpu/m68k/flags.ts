import type { Builder } from "../ir/builder.js";
import { type I32, type Int, i32 } from "../ir/values.js";
import { CARRY_BIT, EXTEND_REGISTER, OVERFLOW_BIT, OVERFLOW_CARRY_REGISTER, RESULT_REGISTER } from "./state.js";

/** N, Z, V and C as expressions. */
export interface Codes {
  /** Zero means Z. */
  readonly result: I32;
  /** Bit 31 is N. */
  readonly sign: I32;
  /** Bit 31 is V. */
  readonly overflow: I32;
  /** 0 or 1. */
  readonly carry: I32;
  /** If the codes are those of a comparison, its two sides, sign-extended. */
  readonly left?: I32;
  readonly right?: I32;
}

const NEVER = 1;
const LOWER_OR_SAME = 3;
const CARRY_SET = 5;
const EQUAL = 7;
export const OVERFLOW_SET = 9;
const MINUS = 11;
const LESS = 13;

/** The condition codes during one run of instructions. Remembering what set them turns tests into plain comparisons. */
export class Flags {
  private latest: Codes | undefined;

  constructor(private readonly builder: Builder) {}

  /** The registers are read even if their contents are remembered, which tells the translator that they are in use. */
  get codes(): Codes {
    const result = this.builder.get(RESULT_REGISTER);
    const bits = this.builder.get(OVERFLOW_CARRY_REGISTER);
    return this.latest ?? { result, sign: result.xor(bits.shl(1)), overflow: bits, carry: bits.and(CARRY_BIT) };
  }

  set codes(codes: Codes) {
    const { result, sign, overflow, carry } = codes;
    const bits = overflow.and(OVERFLOW_BIT).or(carry);
    this.builder.set(RESULT_REGISTER, result);
    this.builder.set(OVERFLOW_CARRY_REGISTER, sign === result ? bits : bits.or(sign.xor(result).shrU(31).shl(30)));
    this.latest = codes;
  }

  /** X, as 0 or 1. */
  get extend(): I32 {
    return this.builder.get(EXTEND_REGISTER);
  }

  set extend(value: I32) {
    this.builder.set(EXTEND_REGISTER, value);
  }

  get ccr(): I32 {
    const { result, sign, overflow, carry } = this.codes;
    return [sign.shrU(31), result.eqz(), overflow.shrU(31), carry].reduce(
      (ccr, bit) => ccr.shl(1).or(bit),
      this.extend,
    );
  }

  set ccr(ccr: I32) {
    this.extend = ccr.shrU(4).and(1);
    this.codes = { result: ccr.not().and(4), sign: ccr.shl(28), overflow: ccr.shl(30), carry: ccr.and(1) };
  }

  /** Sets N and Z from a sign-extended result, and clears V and C. */
  test(result: I32): void {
    const zero = i32(0);
    this.codes = { result, sign: result, overflow: zero, carry: zero, left: result, right: zero };
  }

  /** Sets N and Z from a sign-extended result, V from bit 31 of `overflow`, and C. */
  update(result: I32, overflow: Int, carry: Int): void {
    this.codes = { result, sign: result, overflow: i32(overflow), carry: i32(carry) };
  }

  /** Sets Z if `result` is zero and clears it if not, leaving the other codes alone. */
  updateZero(result: I32): void {
    const { sign, overflow, carry } = this.codes;
    this.codes = { result, sign, overflow, carry };
  }

  /** Whether one of the 16 conditions of Bcc, DBcc, Scc and TRAPcc holds, as 0 or 1. */
  holds(condition: number): I32 {
    if ((condition & 1) === 0) return this.holds(condition + 1).eqz();
    if (condition === NEVER) return i32(0);
    if (condition === EQUAL) return this.isZero();
    const { result, sign, overflow, carry, left, right } = this.codes;
    switch (condition) {
      case LOWER_OR_SAME:
        return left && right ? left.leU(right) : carry.or(result.eqz());
      case CARRY_SET:
        return carry;
      case OVERFLOW_SET:
        return overflow.shrU(31);
      case MINUS:
        return sign.ltS(0);
      case LESS:
        return left && right ? left.ltS(right) : sign.xor(overflow).ltS(0);
      default:
        return left && right ? left.leS(right) : this.holds(LESS).or(result.eqz());
    }
  }

  /** The commonest test needs only one register, so the other can stay dead. */
  private isZero(): I32 {
    const result = this.builder.get(RESULT_REGISTER);
    const { left, right } = this.latest ?? {};
    return left && right ? left.eq(right) : result.eqz();
  }
}
