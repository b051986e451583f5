/** Power series and constants in fixed point, for the transcendental functions. */
import { fromInteger, type Real, signedUnitsOf } from "./real.js";

const POINT = 96;
const POINT_BITS = BigInt(POINT);
const UNIT = 2 ** POINT;
const TERMS = 32;

/** Terms smaller than this are summed as doubles, which keeps the error of the sum below 2^-84. */
const DOUBLE_SUFFICES = 2 ** -33;
const NEGLIGIBLE = 2 ** -90;

/** Defers work until its result is first wanted. */
export function lazy<T>(compute: () => T): () => T {
  let value: T | undefined;
  return () => {
    value ??= compute();
    return value;
  };
}

export type Denominators = (k: number) => bigint;

export const DENOMINATORS = {
  /** (e^x - 1) / x */
  exponential: (k) => factorial(k + 1),
  /** atanh(x) / x in x squared, and atan(x) / x in minus x squared. */
  odd: (k) => BigInt(2 * k + 1),
  /** sin(x) / x and (1 - cos(x)) / x^2, in minus x squared. */
  sine: (k) => factorial(2 * k + 1),
  versine: (k) => factorial(2 * k + 2),
} satisfies Record<string, Denominators>;

/** The sum of x^k / denominator(k), for an x small enough that 32 terms reach 2^-90. */
export function series(denominator: Denominators): (x: Real) => Real {
  const coefficients = lazy(() => {
    const exact = Array.from({ length: TERMS }, (_, k) => (1n << POINT_BITS) / denominator(k));
    return { exact, rough: exact.map((_, k) => 1 / Number(denominator(k))) };
  });
  return (x) => {
    const { exact, rough } = coefficients();
    const fixed = signedUnitsOf(x, -POINT);
    const approximate = Number(fixed) / UNIT;
    let large = 0;
    let count = 0;
    for (let power = 1; count < TERMS && power * rough[count] > NEGLIGIBLE; power *= Math.abs(approximate)) {
      if (power * rough[count++] > DOUBLE_SUFFICES) large = count;
    }
    let tail = 0;
    while (count > large) tail = tail * approximate + rough[--count];
    let total = BigInt(Math.round(tail * UNIT));
    while (count > 0) total = ((total * fixed) >> POINT_BITS) + exact[--count];
    // However small x is, the sum must lie on its side of the first term, or directed rounding would go astray.
    return fromInteger(total + (x.negative ? -1n : 1n), -POINT);
  };
}

function factorial(n: number): bigint {
  return n < 2 ? 1n : BigInt(n) * factorial(n - 1);
}

/** Euler's series for the arctangent of p/q or, with a `sign` of -1, its hyperbolic arctangent. */
function inverseTangent(p: bigint, q: bigint, sign: bigint, bits: number): bigint {
  const norm = q * q + sign * p * p;
  let total = 0n;
  let term = ((p * q) << BigInt(bits)) / norm;
  for (let k = 2n; term !== 0n; k += 2n) {
    total += term;
    term = (term * k * sign * p * p) / ((k + 1n) * norm);
  }
  return total;
}

const CONSTANT_BITS = 192;

export function arctangentOfRatio(p: number, q: number): Real {
  return fromInteger(inverseTangent(BigInt(p), BigInt(q), 1n, CONSTANT_BITS), -CONSTANT_BITS);
}

/** Pi, of which all but the last 20 of `bits` places are right. */
export function piTo(bits: number): Real {
  return fromInteger(16n * inverseTangent(1n, 5n, 1n, bits) - 4n * inverseTangent(1n, 239n, 1n, bits), -bits);
}

const halfLn2 = lazy(() => inverseTangent(1n, 3n, -1n, CONSTANT_BITS));

export const pi = lazy(() => piTo(CONSTANT_BITS));
export const ln2 = lazy(() => fromInteger(halfLn2(), 1 - CONSTANT_BITS));
export const ln10 = lazy(() =>
  fromInteger(3n * halfLn2() + inverseTangent(1n, 9n, -1n, CONSTANT_BITS), 1 - CONSTANT_BITS),
);
