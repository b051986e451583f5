import { compare, multiply } from "../../float80/arithmetic.js";
import { INEXACT } from "../../float80/environment.js";
import { exp2MinusOne, log2, log2OfOnePlus } from "../../float80/exponential.js";
import { absolute, magnitude, negate, ONE, type Real, real } from "../../float80/real.js";
import { type Angle, atan2, cos, reduce, sin, tan } from "../../float80/trigonometric.js";
import type { HostFunction } from "../../translator/front-end.js";
import { deliverTwo } from "./arithmetic.js";
import { C1, C2 } from "./layout.js";
import { operation } from "./operation.js";
import type { Unit } from "./unit.js";

/** The hardware reduces angles by these 66 bits of pi, and its results show it. */
const PI = real(false, 0x3_243f_6a88_85a3_08d3n, -64);

/** The hardware calls a result inexact even when it happens to be right. */
function approximate(result: Real, unit: Unit): Real {
  if (result.kind === "finite") unit.flags |= INEXACT;
  return result;
}

/** Outside its domain this gives back its operand, as does `fyl2xp1`. */
export const f2xm1 = operation((unit) => {
  const x = unit.read(0);
  const result = unit.compute(x, x, () => {
    if (x.kind !== "finite") return exp2MinusOne(x);
    return approximate(compare(absolute(x), ONE) > 0 ? x : exp2MinusOne(x), unit);
  });
  unit.deliver(0, result);
});

/** Replaces ST(1) with a function of it and ST(0), and pops. */
function combining(combine: (x: Real, y: Real, unit: Unit) => Real): HostFunction {
  return operation((unit) => unit.deliver(1, unit.compute(unit.read(0), unit.read(1), combine), 1));
}

function timesLogarithm(y: Real, logarithm: Real, unit: Unit): Real {
  if (logarithm.kind === "nan") return logarithm;
  // The pole at zero is a division by zero only for a finite multiplier.
  if (y.kind !== "finite") unit.flags = 0;
  return approximate(multiply(y, logarithm, unit), unit);
}

export const fyl2x = combining((x, y, unit) => timesLogarithm(y, log2(x, unit), unit));

export const fyl2xp1 = combining((x, y, unit) => {
  if (x.kind !== "finite" || compare(x, negate(ONE)) > 0) return timesLogarithm(y, log2OfOnePlus(x, unit), unit);
  return y.kind === "finite" ? approximate(x, unit) : negate(y);
});

export const fpatan = combining((x, y) => atan2(y, x));

type Circular = (angle: Angle) => Real;

/** Replaces ST(0) with one function of it, and pushes another if given. An angle too large sets C2 and stays. */
function circular(first: Circular, second?: Circular): HostFunction {
  return operation((unit) => {
    const x = unit.read(0);
    if (x.kind === "finite" && magnitude(x) >= 63 && (!second || unit.isEmpty(7))) return unit.updateStatus(C1, C2);
    unit.updateStatus(C2, 0);
    const evaluate = (of: Circular): Real =>
      unit.compute(x, x, () => (x.kind === "infinite" ? unit.invalid() : of(reduce(x, PI, unit))));
    if (second) deliverTwo(unit, evaluate(first), evaluate(second));
    else unit.deliver(0, evaluate(first));
  });
}

export const fsin = circular(sin);
export const fcos = circular(cos);
export const fsincos = circular(sin, cos);
export const fptan = circular(tan, () => ONE);
