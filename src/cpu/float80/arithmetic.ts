/**
 * Arithmetic before rounding, on operands that are not NaNs. A result that cannot be exact is far wider than any
 * format and ends in a set bit, so it rounds as the exact one would.
 */
import { DOWNWARD, type Environment, NEAREST, TOWARD_ZERO } from "./environment.js";
import {
  bitLength,
  fromInteger,
  infinity,
  magnitude,
  negate,
  type Real,
  real,
  signedUnitsOf,
  timesPowerOfTwo,
  unitsOf,
  zero,
} from "./real.js";
import { quantize } from "./rounding.js";

export type Binary = (x: Real, y: Real, environment: Environment) => Real;

/** The least width of an inexact quotient or root. */
const WIDE = 100;

/** A power of two that takes any number out of any range. */
export const HUGE_POWER = 1 << 16;

/** The sum of two numbers that are finite or zero. */
export function sum(x: Real, y: Real): Real {
  if (x.kind === "zero") return y;
  if (y.kind === "zero") return x;
  const exponent = Math.min(x.exponent, y.exponent);
  return fromInteger(signedUnitsOf(x, exponent) + signedUnitsOf(y, exponent), exponent);
}

export function product(x: Real, y: Real): Real {
  return real(x.negative !== y.negative, x.significand * y.significand, x.exponent + y.exponent);
}

export function quotient(x: Real, y: Real): Real {
  if (x.kind === "zero") return zero(x.negative !== y.negative);
  const exponent = magnitude(x) - magnitude(y) - WIDE;
  const shift = x.exponent - y.exponent - exponent;
  const dividend = shift > 0 ? x.significand << BigInt(shift) : x.significand;
  const divisor = shift < 0 ? y.significand << BigInt(-shift) : y.significand;
  const whole = dividend / divisor;
  return real(x.negative !== y.negative, whole * divisor === dividend ? whole : whole | 1n, exponent);
}

export function root(x: Real): Real {
  if (x.kind === "zero") return x;
  const exponent = (magnitude(x) >> 1) - WIDE;
  const square = unitsOf(x, 2 * exponent);
  // Each of Newton's steps doubles the 52 good bits of the estimate, and never lands below the root.
  let whole = BigInt(Math.sqrt(Number(square)));
  whole = (whole + square / whole) >> 1n;
  whole = (whole + square / whole) >> 1n;
  if (whole * whole > square) whole--;
  return real(false, whole * whole === square ? whole : whole | 1n, exponent);
}

export function add(x: Real, y: Real, environment: Environment): Real {
  const opposed = x.negative !== y.negative;
  if (x.kind === "infinite") return y.kind === "infinite" && opposed ? environment.invalid() : x;
  if (y.kind === "infinite") return y;
  const result = sum(x, y);
  return result.kind === "zero" && opposed ? zero(environment.mode === DOWNWARD) : result;
}

export function subtract(x: Real, y: Real, environment: Environment): Real {
  return add(x, negate(y), environment);
}

export function multiply(x: Real, y: Real, environment: Environment): Real {
  if (x.kind !== "infinite" && y.kind !== "infinite") return product(x, y);
  return x.kind === "zero" || y.kind === "zero" ? environment.invalid() : infinity(x.negative !== y.negative);
}

export function divide(x: Real, y: Real, environment: Environment): Real {
  const negative = x.negative !== y.negative;
  if (x.kind === y.kind && x.kind !== "finite") return environment.invalid();
  if (x.kind === "infinite") return infinity(negative);
  if (y.kind === "infinite") return zero(negative);
  return y.kind === "zero" ? environment.pole(negative) : quotient(x, y);
}

export function squareRoot(x: Real, environment: Environment): Real {
  if (x.negative && x.kind !== "zero") return environment.invalid();
  return x.kind === "infinite" ? x : root(x);
}

/** Multiplies by two to the integer part of a finite `power`. */
export function scale(x: Real, power: Real): Real {
  const count = Math.min(Number(unitsOf(power, 0)), HUGE_POWER);
  return timesPowerOfTwo(x, power.negative ? -count : count);
}

/** What is left after taking out the quotient rounded by `mode`, and that quotient's last seven bits. */
export function remainder(
  x: Real,
  y: Real,
  mode: typeof NEAREST | typeof TOWARD_ZERO,
  environment: Environment,
): { value: Real; quotient: number } {
  if (x.kind === "infinite" || y.kind === "zero") return { value: environment.invalid(), quotient: 0 };
  if (x.kind === "zero" || y.kind === "infinite") return { value: x, quotient: 0 };
  const exponent = Math.min(x.exponent, y.exponent);
  const dividend = unitsOf(x, exponent);
  const divisor = unitsOf(y, exponent);
  let times = dividend / divisor;
  let left = dividend - times * divisor;
  if (mode === NEAREST && 2n * left + (times & 1n) > divisor) {
    times++;
    left -= divisor;
  }
  const value = fromInteger(left, exponent);
  return { value: x.negative ? negate(value) : value, quotient: Number(times & 0x7fn) };
}

/** A finite number scaled to lie between one and two. */
export function mantissa(x: Real): Real {
  return real(x.negative, x.significand, 1 - bitLength(x.significand));
}

export function truncate(x: Real, precision: number): Real {
  return x.kind === "finite" ? quantize(x, magnitude(x) - precision + 1, TOWARD_ZERO).value : x;
}

/** -1, 0 or 1 as `x` is less than, equal to or greater than `y`. */
export function compare(x: Real, y: Real): number {
  if (x.kind === "infinite" && y.kind === "infinite" && x.negative === y.negative) return 0;
  if (x.kind === "infinite") return x.negative ? -1 : 1;
  if (y.kind === "infinite") return y.negative ? 1 : -1;
  const difference = sum(x, negate(y));
  if (difference.kind === "zero") return 0;
  return difference.negative ? -1 : 1;
}
