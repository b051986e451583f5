/** The most used transcendental functions for operands of moderate size, good to 78 bits. */
import type { Routine } from "../../codegen/fast-path.js";
import { f64, type I32, i32 } from "../../ir/values.js";
import { quotient } from "../arithmetic.js";
import { log2OfE } from "../exponential.js";
import { fromInteger, ONE, type Real, timesPowerOfTwo } from "../real.js";
import { arctangentOfRatio, DENOMINATORS, type Denominators, ln2, pi } from "../series.js";
import {
  add,
  choose,
  constant,
  divide,
  exactProduct,
  magnitude,
  multiply,
  multiplyAdd,
  negate,
  negateIf,
  type Pair,
  pair,
  peel,
  scale,
  subtract,
} from "./pairs.js";

const DOUBLE_SUFFICES = 2 ** -27;
const NEGLIGIBLE = 2 ** -80;

/** The sum of x^k / denominator(k), for an x no larger than `bound`. */
function series(denominator: Denominators, x: Pair, bound: number): Pair {
  const size = (k: number): number => bound ** k / Number(denominator(k));
  let k = 0;
  while (size(k + 1) > NEGLIGIBLE) k++;
  let tail = f64(0);
  for (; size(k) < DOUBLE_SUFFICES; k--) tail = tail.mul(x.high).add(f64(1 / Number(denominator(k))));
  let total = pair(tail);
  for (; k >= 0; k--) total = multiplyAdd(total, x, constant(quotient(ONE, fromInteger(denominator(k)))));
  return total;
}

/** Operands of the exponentials must be below two to this power. */
export const EXPONENTIAL_LIMIT = 8;

function splitPower(x: Pair): { power: I32; excess: Pair } {
  const whole = x.high.nearest();
  const natural = multiply(subtract(x, pair(whole)), constant(ln2()));
  return { power: whole.toI32(), excess: multiply(natural, series(DENOMINATORS.exponential, natural, 0.35)) };
}

export function exp2(x: Pair): Pair {
  const { power, excess } = splitPower(x);
  return scale(add(pair(1), excess), power);
}

export function exp2MinusOne(x: Pair): Pair {
  const { power, excess } = splitPower(x);
  return add(scale(excess, power), subtract(scale(pair(1), power), pair(1)));
}

/** `excess` is x minus one, which the caller may know more precisely than x. */
export function log2(routine: Routine, x: Pair, excess?: Pair): Pair {
  routine.require(x.high.gt(f64(0)));
  const power = magnitude(x.high.mul(f64(Math.SQRT2)));
  const difference = subtract(scale(x, power.neg()), pair(1));
  const above = excess ? choose(power, difference, excess) : difference;
  const ratio = divide(above, add(above, pair(2)));
  const halfNatural = multiply(ratio, series(DENOMINATORS.odd, multiply(ratio, ratio), 0.03));
  return add(pair(power.toF64()), multiply(halfNatural, constant(timesPowerOfTwo(log2OfE(), 1))));
}

export function log2OfOnePlus(routine: Routine, x: Pair): Pair {
  return log2(routine, add(pair(1), x), x);
}

/** Angles must be below two to this power. */
export const ANGLE_LIMIT = 30;

export interface Angle {
  readonly quarters: I32;
  readonly rest: Pair;
}

export function reduce(routine: Routine, x: Pair, halfTurn: Real): Angle {
  const [leading, trailing] = peel(timesPowerOfTwo(halfTurn, -1));
  const count = x.high.mul(f64(2 / Math.PI)).nearest();
  const rest = subtract(subtract(x, exactProduct(count, f64(leading))), multiply(pair(count), constant(trailing)));
  const quarters = count.toI32();
  // So near a quarter turn, these 159 bits of pi would be too few.
  routine.require(quarters.eqz().or(magnitude(rest.high).gtS(-40)));
  return { quarters, rest };
}

export function sin(routine: Routine, { quarters, rest }: Angle): Pair {
  const minusSquare = negate(multiply(rest, rest));
  const result = routine.branch(
    quarters.and(1),
    () => add(pair(1), multiply(minusSquare, series(DENOMINATORS.versine, minusSquare, 0.62))),
    () => multiply(rest, series(DENOMINATORS.sine, minusSquare, 0.62)),
  );
  return negateIf(quarters.and(2), result);
}

export function cos(routine: Routine, { quarters, rest }: Angle): Pair {
  return sin(routine, { quarters: quarters.add(1), rest });
}

export function tan(routine: Routine, angle: Angle): Pair {
  return divide(sin(routine, angle), cos(routine, angle));
}

const STEPS = 4;

export function atan2(y: Pair, x: Pair): Pair {
  const [below, behind] = [y.high.lt(f64(0)), x.high.lt(f64(0))];
  const [rise, run] = [negateIf(below, y), negateIf(behind, x)];
  const steep = rise.high.gt(run.high);
  const [short, long] = [choose(steep, run, rise), choose(steep, rise, run)];

  const step = short.high.div(long.high).mul(f64(STEPS)).nearest();
  const near = pair(step.mul(f64(1 / STEPS)));
  const rest = divide(subtract(short, multiply(long, near)), add(long, multiply(short, near)));
  let nearAngle = pair(0);
  for (let k = 1; k <= STEPS; k++)
    nearAngle = choose(step.eq(f64(k)), constant(arctangentOfRatio(k, STEPS)), nearAngle);
  const shallow = add(nearAngle, multiply(rest, series(DENOMINATORS.odd, negate(multiply(rest, rest)), 0.016)));

  const halfTurn = constant(pi());
  const axis = choose(steep, scale(halfTurn, i32(-1)), choose(behind, halfTurn, pair(0)));
  return negateIf(below, add(axis, negateIf(steep.xor(behind), shallow)));
}
