/** Numbers of about 104 bits, held as the sum of two doubles, for the transcendental fast paths. */
import type { Routine } from "../../codegen/fast-path.js";
import { type F64, f64, type I32, i32, select } from "../../ir/values.js";
import { sum, truncate } from "../arithmetic.js";
import { BIAS } from "../formats.js";
import { INTEGER_BIT, negate as negateExactly, type Real } from "../real.js";
import type { Parts } from "./parts.js";
import type { Unrounded } from "./rounding.js";

export type Pair = { readonly high: F64; readonly low: F64 };

export function pair(value: F64 | number): Pair {
  return { high: typeof value === "number" ? f64(value) : value, low: f64(0) };
}

/** Splits the first 53 bits off a constant. */
export function peel(x: Real): [leading: number, rest: Real] {
  const leading = truncate(x, 53);
  const size = Number(leading.significand) * 2 ** leading.exponent;
  return [x.negative ? -size : size, sum(x, negateExactly(leading))];
}

export function constant(x: Real): Pair {
  const [high, rest] = peel(x);
  return { high: f64(high), low: f64(peel(rest)[0]) };
}

export function choose(condition: I32, x: Pair, y: Pair): Pair {
  return { high: select(condition, x.high, y.high), low: select(condition, x.low, y.low) };
}

export function negate(x: Pair): Pair {
  return { high: x.high.neg(), low: x.low.neg() };
}

export function negateIf(condition: I32, x: Pair): Pair {
  return choose(condition, negate(x), x);
}

function powerOfTwo(power: I32): F64 {
  return power.add(1023).toI64U().shl(52n).asF64();
}

export function scale(x: Pair, power: I32): Pair {
  const factor = powerOfTwo(power);
  return { high: x.high.mul(factor), low: x.low.mul(factor) };
}

/** The power of two that a double's leading bit stands for. */
export function magnitude(x: F64): I32 {
  return x.bits().high().shrU(20).and(0x7ff).sub(1023);
}

/** The exact sum of two doubles, of which the first is not the smaller. */
function orderedSum(x: F64, y: F64): Pair {
  const high = x.add(y);
  return { high, low: y.sub(high.sub(x)) };
}

function exactSum(x: F64, y: F64): Pair {
  const high = x.add(y);
  const fromY = high.sub(x);
  return { high, low: x.sub(high.sub(fromY)).add(y.sub(fromY)) };
}

/** Halves of 26 bits, whose products are exact. */
function halves(x: F64): Pair {
  const spread = x.mul(f64(2 ** 27 + 1));
  const high = spread.sub(spread.sub(x));
  return { high, low: x.sub(high) };
}

export function exactProduct(x: F64, y: F64): Pair {
  const [a, b] = [halves(x), halves(y)];
  const high = x.mul(y);
  const low = a.high.mul(b.high).sub(high).add(a.high.mul(b.low)).add(a.low.mul(b.high)).add(a.low.mul(b.low));
  return { high, low };
}

export function add(x: Pair, y: Pair): Pair {
  const highs = exactSum(x.high, y.high);
  const lows = exactSum(x.low, y.low);
  const partial = orderedSum(highs.high, highs.low.add(lows.high));
  return orderedSum(partial.high, partial.low.add(lows.low));
}

export function subtract(x: Pair, y: Pair): Pair {
  return add(x, negate(y));
}

function looseProduct(x: Pair, y: Pair): Pair {
  const { high, low } = exactProduct(x.high, y.high);
  return { high, low: low.add(x.high.mul(y.low).add(x.low.mul(y.high))) };
}

export function multiply(x: Pair, y: Pair): Pair {
  const { high, low } = looseProduct(x, y);
  return orderedSum(high, low);
}

/** A step of Horner's rule, where the addend is the greater part. The two doubles may overlap a little. */
export function multiplyAdd(x: Pair, y: Pair, addend: Pair): Pair {
  const product = looseProduct(x, y);
  const { high, low } = orderedSum(addend.high, product.high);
  return { high, low: low.add(addend.low).add(product.low) };
}

export function divide(x: Pair, y: Pair): Pair {
  const first = x.high.div(y.high);
  return orderedSum(first, subtract(x, multiply(y, pair(first))).high.div(y.high));
}

/** Operands lie within this many powers of two of one, so that no product of a few leaves the range of doubles. */
const REACH = 200;

/** For a number that is not zero and is below two to the `limit`. */
export function fromParts(routine: Routine, x: Parts, limit: number = REACH): Pair {
  const power = x.exponent.sub(BIAS);
  routine.require(power.add(REACH).ltU(REACH + limit));
  const units = orderedSum(
    x.significand
      .shrU(11n)
      .toF64()
      .mul(f64(2 ** 11)),
    x.significand.and(0x7ffn).toF64(),
  );
  return negateIf(x.sign, scale(units, power.sub(63)));
}

/** How near, in halves of the last place, an approximation may come to where its rounding would change. */
const MARGIN = 2 ** -9;

/** Accepts an approximation good to 75 bits only if that settles how the true value rounds. */
export function toUnrounded(routine: Routine, x: Pair): Unrounded {
  const power = magnitude(x.high);
  const sign = x.high.lt(f64(0));
  const halfUnits = negateIf(sign, x).low.mul(powerOfTwo(i32(64).sub(power)));
  const floor = halfUnits.floor();
  const whole = floor.toI64();
  const significand = x.high.bits().shl(11n).or(INTEGER_BIT).add(whole.shrS(1n));
  const clear = halfUnits
    .sub(floor)
    .sub(f64(0.5))
    .abs()
    .lt(f64(0.5 - MARGIN));
  routine.require(clear.and(significand.ltS(0n)).and(power.gtS(-4 * REACH)));
  return { sign, exponent: power.add(BIAS), significand, rest: whole.shl(63n).or(1n) };
}
