/** Exponentials, logarithms and hyperbolic functions before rounding, good to 80 bits. Operands are not NaNs. */
import { compare, HUGE_POWER, product, quotient, sum } from "./arithmetic.js";
import { type Environment, INEXACT, NEAREST } from "./environment.js";
import {
  absolute,
  fromInteger,
  magnitude,
  negate,
  ONE,
  type Real,
  real,
  signedUnitsOf,
  timesPowerOfTwo,
  unitsOf,
  withSign,
  zero,
} from "./real.js";
import { quantize } from "./rounding.js";
import { DENOMINATORS, lazy, ln2, ln10, series } from "./series.js";

const MINUS_ONE = negate(ONE);
const TWO = fromInteger(2);
/** From here on, tanh rounds alike in every format. */
const SATURATED = fromInteger(32);

export const log2OfE = lazy(() => quotient(ONE, ln2()));
export const log2Of10 = lazy(() => quotient(ln10(), ln2()));
export const log10Of2 = lazy(() => quotient(ln2(), ln10()));
export const log10OfE = lazy(() => quotient(ONE, ln10()));

const exponentialSeries = series(DENOMINATORS.exponential);
export const oddSeries = series(DENOMINATORS.odd);

/** Marks an approximation as lying between the numbers of any format. */
export function irrational(x: Real): Real {
  if (x.kind !== "finite") return x;
  const exponent = magnitude(x) - 100;
  return real(x.negative, unitsOf(x, exponent) | 1n, exponent);
}

/** A sum that stays short, and so quick to work with, however far apart its terms are. */
function plus(x: Real, y: Real): Real {
  const total = sum(x, y);
  return total.significand >> 400n ? irrational(total) : total;
}

/** Writes two to the `x` as 2^power * (1 + excess). */
function splitPower(x: Real): { power: number; excess: Real } {
  if (magnitude(x) >= 16) return { power: x.negative ? -HUGE_POWER : HUGE_POWER, excess: zero(false) };
  const whole = quantize(x, 0, NEAREST).value;
  const natural = product(sum(x, negate(whole)), ln2());
  return { power: Number(signedUnitsOf(whole, 0)), excess: irrational(product(natural, exponentialSeries(natural))) };
}

export function exp2(x: Real): Real {
  if (x.kind === "zero") return ONE;
  if (x.kind === "infinite") return x.negative ? zero(false) : x;
  const { power, excess } = splitPower(x);
  return timesPowerOfTwo(sum(ONE, excess), power);
}

export function exp2MinusOne(x: Real): Real {
  if (x.kind === "zero") return x;
  if (x.kind === "infinite") return x.negative ? MINUS_ONE : x;
  const { power, excess } = splitPower(x);
  return power === 0 ? excess : plus(timesPowerOfTwo(sum(ONE, excess), power), MINUS_ONE);
}

function times(x: Real, positiveConstant: Real): Real {
  return x.kind === "finite" ? product(x, positiveConstant) : x;
}

export function exp(x: Real): Real {
  return exp2(times(x, log2OfE()));
}

export function expMinusOne(x: Real): Real {
  return exp2MinusOne(times(x, log2OfE()));
}

export function exp10(x: Real): Real {
  const small = x.kind === "finite" && !x.negative && magnitude(x) < 6;
  if (small && !(quantize(x, 0, NEAREST).flags & INEXACT)) return fromInteger(10n ** unitsOf(x, 0));
  return exp2(times(x, log2Of10()));
}

export function log2(x: Real, environment: Environment): Real {
  if (x.kind === "zero") return environment.pole(true);
  if (x.negative) return environment.invalid();
  if (x.kind === "infinite") return x;
  const leading = magnitude(x);
  const aboveRootTwo = unitsOf(x, leading - 7) > 181n;
  const power = aboveRootTwo ? leading + 1 : leading;
  const nearOne = timesPowerOfTwo(x, -power);
  const ratio = quotient(sum(nearOne, MINUS_ONE), sum(nearOne, ONE));
  if (ratio.kind === "zero") return fromInteger(power);
  const natural = timesPowerOfTwo(product(ratio, oddSeries(product(ratio, ratio))), 1);
  return sum(fromInteger(power), irrational(product(natural, log2OfE())));
}

export function log2OfOnePlus(x: Real, environment: Environment): Real {
  if (x.kind === "zero") return x;
  return log2(x.kind === "finite" ? sum(ONE, x) : x, environment);
}

export function log(x: Real, environment: Environment): Real {
  return times(log2(x, environment), ln2());
}

export function logOfOnePlus(x: Real, environment: Environment): Real {
  return times(log2OfOnePlus(x, environment), ln2());
}

export function log10(x: Real, environment: Environment): Real {
  const result = times(log2(x, environment), log10Of2());
  if (result.kind !== "finite") return result;
  const whole = quantize(result, 0, NEAREST).value;
  return compare(exp10(whole), x) === 0 ? whole : result;
}

export function sinh(x: Real): Real {
  if (x.kind !== "finite") return x;
  const excess = expMinusOne(absolute(x));
  const twice = plus(excess, quotient(excess, plus(excess, ONE)));
  return withSign(irrational(timesPowerOfTwo(twice, -1)), x.negative);
}

export function cosh(x: Real): Real {
  if (x.kind !== "finite") return exp(absolute(x));
  const half = sinh(timesPowerOfTwo(x, -1));
  return sum(ONE, timesPowerOfTwo(product(half, half), 1));
}

export function tanh(x: Real): Real {
  if (x.kind !== "finite") return x.kind === "zero" ? x : withSign(ONE, x.negative);
  const excess = expMinusOne(timesPowerOfTwo(magnitude(x) < 5 ? absolute(x) : SATURATED, 1));
  return withSign(quotient(excess, plus(excess, TWO)), x.negative);
}

export function atanh(x: Real, environment: Environment): Real {
  if (x.kind === "zero") return x;
  const size = absolute(x);
  const order = compare(size, ONE);
  if (order >= 0) return order === 0 ? environment.pole(x.negative) : environment.invalid();
  const twice = logOfOnePlus(quotient(timesPowerOfTwo(size, 1), sum(ONE, negate(size))), environment);
  return withSign(timesPowerOfTwo(twice, -1), x.negative);
}
