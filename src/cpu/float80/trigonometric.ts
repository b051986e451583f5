/** Circular functions before rounding, good to 80 bits. Operands are not NaNs. */
import { compare, product, quotient, remainder, root, sum } from "./arithmetic.js";
import { type Environment, NEAREST } from "./environment.js";
import { irrational, oddSeries } from "./exponential.js";
import {
  absolute,
  fromInteger,
  magnitude,
  negate,
  ONE,
  type Real,
  timesPowerOfTwo,
  unitsOf,
  withSign,
  zero,
} from "./real.js";
import { arctangentOfRatio, DENOMINATORS, lazy, pi, piTo, series } from "./series.js";

const sineSeries = series(DENOMINATORS.sine);
const versineSeries = series(DENOMINATORS.versine);

/** An angle as whole quarter turns and a rest of at most an eighth of a turn. */
export interface Angle {
  readonly quarters: number;
  readonly rest: Real;
}

/** Reduces a finite or zero angle by some FPU's idea of pi. */
export function reduce(x: Real, halfTurn: Real, environment: Environment): Angle {
  const { value, quotient: quarters } = remainder(x, timesPowerOfTwo(halfTurn, -1), NEAREST, environment);
  return { quarters: x.negative ? -quarters : quarters, rest: value };
}

const longPi = lazy(() => piTo(320));
const longestPi = lazy(() => piTo(16_384 + 256));

/** Enough of pi that reducing `x` loses nothing. */
export function piFor(x: Real): Real {
  return x.kind === "finite" && magnitude(x) > 64 ? longestPi() : longPi();
}

export function sin({ quarters, rest }: Angle): Real {
  const minusSquare = negate(product(rest, rest));
  const result =
    quarters & 1
      ? sum(ONE, irrational(product(minusSquare, versineSeries(minusSquare))))
      : irrational(product(rest, sineSeries(minusSquare)));
  return quarters & 2 ? negate(result) : result;
}

export function cos({ quarters, rest }: Angle): Real {
  return sin({ quarters: quarters + 1, rest });
}

export function tan(angle: Angle): Real {
  const { quarters, rest } = angle;
  if (quarters % 2 === 0 && rest.kind === "finite" && magnitude(rest) < -40) return irrational(rest);
  return irrational(quotient(sin(angle), cos(angle)));
}

const STEP_BITS = 4;
const STEPS = 1 << STEP_BITS;
const stepAngles = Array.from({ length: STEPS + 1 }, (_, step) => lazy(() => arctangentOfRatio(step, STEPS)));

/** For a tangent between zero and one: the angle of the nearest sixteenth, plus a series for the difference. */
function shallowAngle(tangent: Real): Real {
  const step = (Number(unitsOf(tangent, -STEP_BITS - 1)) + 1) >> 1;
  const near = fromInteger(step, -STEP_BITS);
  const rest = step === 0 ? tangent : quotient(sum(tangent, negate(near)), sum(ONE, product(tangent, near)));
  return sum(stepAngles[step](), product(rest, oddSeries(negate(product(rest, rest)))));
}

function firstQuadrantAngle(y: Real, x: Real): Real {
  if (y.kind === "zero") return y;
  if (y.kind === "infinite" && x.kind === "infinite") return timesPowerOfTwo(pi(), -2);
  if (x.kind === "infinite") return zero(false);
  if (compare(y, x) <= 0) return shallowAngle(quotient(y, x));
  return sum(timesPowerOfTwo(pi(), -1), negate(firstQuadrantAngle(x, y)));
}

export function atan2(y: Real, x: Real): Real {
  const angle = firstQuadrantAngle(absolute(y), absolute(x));
  return withSign(irrational(x.negative ? sum(pi(), negate(angle)) : angle), y.negative);
}

export function atan(x: Real): Real {
  return atan2(x, ONE);
}

function otherLeg(x: Real): Real {
  return root(sum(ONE, negate(product(x, x))));
}

export function asin(x: Real, environment: Environment): Real {
  return compare(absolute(x), ONE) > 0 ? environment.invalid() : atan2(x, otherLeg(x));
}

export function acos(x: Real, environment: Environment): Real {
  return compare(absolute(x), ONE) > 0 ? environment.invalid() : atan2(otherLeg(x), x);
}
