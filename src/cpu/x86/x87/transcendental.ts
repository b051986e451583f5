import { compare, multiply } from "../../float80/arithmetic.js";
import { INEXACT } from "../../float80/environment.js";
import { exp2MinusOne, log2, log2OfOnePlus } from "../../float80/exponential.js";
import { fromParts, multiply as multiplyPairs, type Pair, toUnrounded } from "../../float80/quick/pairs.js";
import { fromInteger, type Parts } from "../../float80/quick/parts.js";
import type { Rounded } from "../../float80/quick/rounding.js";
import * as quick from "../../float80/quick/transcendental.js";
import { absolute, magnitude, negate, ONE, type Real, real } from "../../float80/real.js";
import { type Angle, atan2, cos, reduce, sin, tan } from "../../float80/trigonometric.js";
import type { HostFunction } from "../../translator/front-end.js";
import type { Routine } from "../../translator/shortcut.js";
import { i32, i64 } from "../../translator/values.js";
import { deliverTwo } from "./arithmetic.js";
import { C1, C2 } from "./layout.js";
import { operation } from "./operation.js";
import type { QuickUnit } from "./quick-unit.js";
import type { Unit } from "./unit.js";

/** The hardware reduces angles by these 66 bits of pi, and its results show it. */
const PI = real(false, 0x3_243f_6a88_85a3_08d3n, -64);

/** The hardware calls a result inexact even when it happens to be right. */
function approximate(result: Real, unit: Unit): Real {
  if (result.kind === "finite") unit.flags |= INEXACT;
  return result;
}

function quickRead(unit: QuickUnit, index: number, limit?: number): Pair {
  return fromParts(unit.routine, unit.read(index), limit);
}

function quickRound(unit: QuickUnit, x: Pair): Rounded {
  return unit.round(toUnrounded(unit.routine, x));
}

/** Outside its domain this gives back its operand, as does `fyl2xp1`. */
export const f2xm1 = operation(
  "f2xm1",
  (unit) => {
    const x = unit.read(0);
    const result = unit.compute(x, x, () => {
      if (x.kind !== "finite") return exp2MinusOne(x);
      return approximate(compare(absolute(x), ONE) > 0 ? x : exp2MinusOne(x), unit);
    });
    unit.deliver(0, result);
  },
  (unit) => unit.deliver(0, quickRound(unit, quick.exp2MinusOne(quickRead(unit, 0, 0)))),
);

/** Replaces ST(1) with a function of it and ST(0), and pops. */
function combining(
  name: string,
  combine: (x: Real, y: Real, unit: Unit) => Real,
  quickCombine: (x: Pair, y: Pair, routine: Routine) => Pair,
): HostFunction {
  return operation(
    name,
    (unit) => unit.deliver(1, unit.compute(unit.read(0), unit.read(1), combine), 1),
    (unit) => unit.deliver(1, quickRound(unit, quickCombine(quickRead(unit, 0), quickRead(unit, 1), unit.routine)), 1),
  );
}

function timesLogarithm(y: Real, logarithm: Real, unit: Unit): Real {
  if (logarithm.kind === "nan") return logarithm;
  // The pole at zero is a division by zero only for a finite multiplier.
  if (y.kind !== "finite") unit.flags = 0;
  return approximate(multiply(y, logarithm, unit), unit);
}

export const fyl2x = combining(
  "fyl2x",
  (x, y, unit) => timesLogarithm(y, log2(x, unit), unit),
  (x, y, routine) => multiplyPairs(y, quick.log2(routine, x)),
);

export const fyl2xp1 = combining(
  "fyl2xp1",
  (x, y, unit) => {
    if (x.kind !== "finite" || compare(x, negate(ONE)) > 0) return timesLogarithm(y, log2OfOnePlus(x, unit), unit);
    return y.kind === "finite" ? approximate(x, unit) : negate(y);
  },
  (x, y, routine) => multiplyPairs(y, quick.log2OfOnePlus(routine, x)),
);

export const fpatan = combining(
  "fpatan",
  (x, y) => atan2(y, x),
  (x, y) => quick.atan2(y, x),
);

type Circular = (angle: Angle) => Real;

/** Replaces ST(0) with one function of it, and pushes another if given. An angle too large sets C2 and stays. */
function circular(unit: Unit, first: Circular, second?: Circular): void {
  const x = unit.read(0);
  const tooLarge = x.kind === "finite" && magnitude(x) >= 63 && (!second || unit.isEmpty(7));
  unit.updateStatus(C1 | C2, tooLarge ? C2 : 0);
  if (tooLarge) return;
  const evaluate = (of: Circular): Real =>
    unit.compute(x, x, () => (x.kind === "infinite" ? unit.invalid() : of(reduce(x, PI, unit))));
  if (!second) unit.deliver(0, evaluate(first));
  else deliverTwo(unit, evaluate(first), evaluate(second));
}

type QuickCircular = (routine: Routine, angle: quick.Angle) => Pair;

function quickCircular(unit: QuickUnit, first: QuickCircular, second?: QuickCircular | Parts): void {
  const angle = quick.reduce(unit.routine, quickRead(unit, 0, quick.ANGLE_LIMIT), PI);
  const result = quickRound(unit, first(unit.routine, angle));
  const pushed =
    typeof second === "function"
      ? quickRound(unit, second(unit.routine, angle))
      : second && { ...second, flags: i32(0) };
  if (pushed) unit.push(pushed);
  unit.deliver(0, { ...result, flags: result.flags.or(pushed?.flags ?? 0) }, 0, C1 | C2);
}

export const fsin = operation(
  "fsin",
  (unit) => circular(unit, sin),
  (unit) => quickCircular(unit, quick.sin),
);
export const fcos = operation(
  "fcos",
  (unit) => circular(unit, cos),
  (unit) => quickCircular(unit, quick.cos),
);
export const fsincos = operation(
  "fsincos",
  (unit) => circular(unit, sin, cos),
  (unit) => quickCircular(unit, quick.sin, quick.cos),
);
export const fptan = operation(
  "fptan",
  (unit) => circular(unit, tan, () => ONE),
  (unit) => quickCircular(unit, quick.tan, fromInteger(i64(1n))),
);
