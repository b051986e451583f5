import { FLOAT_EXCEPTION } from "../state.js";

/** In the order of FCSR's rounding field. */
export const ROUNDINGS = ["nearest", "trunc", "ceil", "floor"] as const;
export type Rounding = (typeof ROUNDINGS)[number];

export interface Precision {
  readonly bits: number;
  readonly minExponent: number;
  readonly largest: number;
}

export const SINGLE_PRECISION: Precision = { bits: 24, minExponent: -126, largest: (2 - 2 ** -23) * 2 ** 127 };
export const DOUBLE_PRECISION: Precision = { bits: 53, minExponent: -1022, largest: Number.MAX_VALUE };

const { inexact, underflow, overflow, divideByZero, invalid } = FLOAT_EXCEPTION;

/** Enough that a quotient or root has more bits than any precision, whatever the operands. */
const GUARD_BITS = 128;

/**
 * IEEE 754 arithmetic with every rounding direction and exception, on JavaScript numbers. Zeros, infinities and NaNs
 * need no rounding and are left to JavaScript; other results are worked out exactly as integers, then rounded.
 */
export class Ieee {
  /** The exceptions so far, as FLOAT_EXCEPTION bits. */
  raised = 0;

  constructor(
    private readonly precision: Precision,
    private readonly rounding: Rounding,
    private readonly flushToZero: boolean,
  ) {}

  add(a: number, b: number): number {
    if (!Number.isFinite(a) || !Number.isFinite(b)) return this.special(a + b, a, b);
    if (a === -b) return this.rounding === "floor" ? -(-a - b) : a + b;
    const [x, y] = [split(a), split(b)];
    const exponent = Math.min(x.exponent, y.exponent);
    const sum = (x.digits << BigInt(x.exponent - exponent)) + (y.digits << BigInt(y.exponent - exponent));
    return this.round(sum, exponent);
  }

  multiply(a: number, b: number): number {
    if (!isOrdinary(a) || !isOrdinary(b)) return this.special(a * b, a, b);
    const [x, y] = [split(a), split(b)];
    return this.round(x.digits * y.digits, x.exponent + y.exponent);
  }

  divide(a: number, b: number): number {
    if (isOrdinary(a) && b === 0) this.raised |= divideByZero;
    if (!isOrdinary(a) || !isOrdinary(b)) return this.special(a / b, a, b);
    const [x, y] = [split(a), split(b)];
    const dividend = x.digits << BigInt(GUARD_BITS);
    return this.roundTruncated(dividend / y.digits, x.exponent - GUARD_BITS - y.exponent, dividend % y.digits === 0n);
  }

  squareRoot(a: number): number {
    if (!isOrdinary(a) || a < 0) return this.special(Math.sqrt(a), a, a);
    const { digits, exponent } = split(a);
    const shift = GUARD_BITS + (exponent & 1);
    const square = digits << BigInt(shift);
    const root = integerRoot(square);
    return this.roundTruncated(root, (exponent - shift) / 2, root * root === square);
  }

  /** Rounds an integer, or a number of any precision. */
  convert(a: number | bigint): number {
    if (typeof a === "bigint") return a === 0n ? 0 : this.round(a, 0);
    if (!isOrdinary(a)) return a;
    const { digits, exponent } = split(a);
    return this.round(digits, exponent);
  }

  /** What does not fit becomes the largest integer, whatever its sign. */
  toInteger(a: number, bits: number, rounding: Rounding = this.rounding): bigint {
    if (Number.isFinite(a)) {
      const { digits, exponent } = split(a);
      const result = shiftRight(digits, -exponent, rounding);
      if (result === BigInt.asIntN(bits, result)) {
        if (!Number.isInteger(a)) this.raised |= inexact;
        return result;
      }
    }
    this.raised |= invalid;
    return (1n << BigInt(bits - 1)) - 1n;
  }

  private special(result: number, a: number, b: number): number {
    if (Number.isNaN(result) && !Number.isNaN(a) && !Number.isNaN(b)) this.raised |= invalid;
    return result;
  }

  /** One more bit stands for whatever was cut off. */
  private roundTruncated(digits: bigint, exponent: number, exact: boolean): number {
    const rest = exact ? 0n : digits < 0n ? -1n : 1n;
    return this.round(2n * digits + rest, exponent - 1);
  }

  private round(digits: bigint, exponent: number): number {
    const { precision, rounding } = this;
    const sign = digits < 0n ? -1 : 1;
    const excess = bitLength(digits) - precision.bits;
    const leadingExponent = exponent + excess + precision.bits - 1;
    if (this.flushToZero && leadingExponent < precision.minExponent) return sign * 0;

    const dropped = excess + Math.max(0, precision.minExponent - leadingExponent);
    const kept = shiftRight(digits, dropped, rounding);
    const magnitude = Math.abs(Number(kept)) * 2 ** (exponent + dropped);
    if (magnitude > precision.largest) {
      this.raised |= overflow | inexact;
      const outward = rounding === "nearest" || rounding === (sign < 0 ? "floor" : "ceil");
      return sign * (outward ? Number.POSITIVE_INFINITY : precision.largest);
    }
    if (dropped > 0 && kept << BigInt(dropped) !== digits) {
      // MIPS judges tininess after rounding, as if the exponent had no lower limit.
      const carry = bitLength(shiftRight(digits, excess, rounding)) - precision.bits;
      this.raised |= leadingExponent + carry < precision.minExponent ? inexact | underflow : inexact;
    }
    return sign * magnitude;
  }
}

function isOrdinary(value: number): boolean {
  return value !== 0 && Number.isFinite(value);
}

const scratch = new DataView(new ArrayBuffer(8));

/** A finite number as digits × 2^exponent. */
function split(value: number): { digits: bigint; exponent: number } {
  scratch.setFloat64(0, Math.abs(value));
  const exponent = Math.max(scratch.getUint16(0) >>> 4, 1) - 1075;
  return { digits: BigInt(value / 2 ** exponent), exponent };
}

function bitLength(value: bigint): number {
  return (value < 0n ? -value : value).toString(2).length;
}

function shiftRight(digits: bigint, count: number, rounding: Rounding): bigint {
  const places = BigInt(count);
  const floor = digits >> places;
  const rest = digits - (floor << places);
  if (rest === 0n || rounding === "floor") return floor;
  if (rounding === "ceil") return floor + 1n;
  if (rounding === "trunc") return digits < 0n ? floor + 1n : floor;
  return rest + (floor & 1n) > 1n << (places - 1n) ? floor + 1n : floor;
}

/** Newton's method, from above. */
function integerRoot(square: bigint): bigint {
  let root = 1n << BigInt((bitLength(square) + 1) >> 1);
  for (;;) {
    const better = (root + square / root) >> 1n;
    if (better >= root) return root;
    root = better;
  }
}
