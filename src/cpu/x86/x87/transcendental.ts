import type { Routine } from "../../codegen/fast-path.js";
import { compare, multiply } from "../../float80/arithmetic.js";
import { INEXACT } from "../../float80/environment.js";
import { exp2MinusOne, log2, log2OfOnePlus } from "../../float80/exponential.js";
import { fromParts, multiply as multiplyPairs, type Pair, toUnrounded } from "../../float80/fast/pairs.js";
import { fromInteger, type Parts } from "../../float80/fast/parts.js";
import type { Rounded } from "../../float80/fast/rounding.js";
import * as fast from "../../float80/fast/transcendental.js";
import { absolute, magnitude, negate, ONE, type Real, real } from "../../float80/real.js";
import { type Angle, atan2, cos, reduce, sin, tan } from "../../float80/trigonometric.js";
import type { HostFunction } from "../../ir/host-function.js";
import { i32, i64 } from "../../ir/values.js";
import { deliverTwo } from "./arithmetic.js";
import type { FastFpu } from "./fast-fpu.js";
import type { Fpu } from "./fpu.js";
import { C1, C2 } from "./layout.js";
import { operation } from "./operation.js";

/** The hardware reduces angles by these 66 bits of pi, and its results show it. */
const PI = real(false, 0x3_243f_6a88_85a3_08d3n, -64);

/** The hardware calls a result inexact even when it happens to be right. */
function approximate(result: Real, fpu: Fpu): Real {
  if (result.kind === "finite") fpu.flags |= INEXACT;
  return result;
}

function fastRead(fpu: FastFpu, index: number, limit?: number): Pair {
  return fromParts(fpu.routine, fpu.read(index), limit);
}

function fastRound(fpu: FastFpu, x: Pair): Rounded {
  return fpu.round(toUnrounded(fpu.routine, x));
}

/** Outside its domain this gives back its operand, as does `fyl2xp1`. */
export const f2xm1 = operation(
  "f2xm1",
  (fpu) => {
    const x = fpu.read(0);
    const result = fpu.compute(x, x, () => {
      if (x.kind !== "finite") return exp2MinusOne(x);
      return approximate(compare(absolute(x), ONE) > 0 ? x : exp2MinusOne(x), fpu);
    });
    fpu.deliver(0, result);
  },
  (fpu) => fpu.deliver(0, fastRound(fpu, fast.exp2MinusOne(fastRead(fpu, 0, 0)))),
);

/** Replaces ST(1) with a function of it and ST(0), and pops. */
function combining(
  name: string,
  combine: (x: Real, y: Real, fpu: Fpu) => Real,
  fastCombine: (x: Pair, y: Pair, routine: Routine) => Pair,
): HostFunction {
  return operation(
    name,
    (fpu) => fpu.deliver(1, fpu.compute(fpu.read(0), fpu.read(1), combine), 1),
    (fpu) => fpu.deliver(1, fastRound(fpu, fastCombine(fastRead(fpu, 0), fastRead(fpu, 1), fpu.routine)), 1),
  );
}

function timesLogarithm(y: Real, logarithm: Real, fpu: Fpu): Real {
  if (logarithm.kind === "nan") return logarithm;
  // The pole at zero is a division by zero only for a finite multiplier.
  if (y.kind !== "finite") fpu.flags = 0;
  return approximate(multiply(y, logarithm, fpu), fpu);
}

export const fyl2x = combining(
  "fyl2x",
  (x, y, fpu) => timesLogarithm(y, log2(x, fpu), fpu),
  (x, y, routine) => multiplyPairs(y, fast.log2(routine, x)),
);

export const fyl2xp1 = combining(
  "fyl2xp1",
  (x, y, fpu) => {
    if (x.kind !== "finite" || compare(x, negate(ONE)) > 0) return timesLogarithm(y, log2OfOnePlus(x, fpu), fpu);
    return y.kind === "finite" ? approximate(x, fpu) : negate(y);
  },
  (x, y, routine) => multiplyPairs(y, fast.log2OfOnePlus(routine, x)),
);

export const fpatan = combining(
  "fpatan",
  (x, y) => atan2(y, x),
  (x, y) => fast.atan2(y, x),
);

type Circular = (angle: Angle) => Real;

/** Replaces ST(0) with one function of it, and pushes another if given. An angle too large sets C2 and stays. */
function circular(fpu: Fpu, first: Circular, second?: Circular): void {
  const x = fpu.read(0);
  const tooLarge = x.kind === "finite" && magnitude(x) >= 63 && (!second || fpu.isEmpty(7));
  fpu.updateStatus(C1 | C2, tooLarge ? C2 : 0);
  if (tooLarge) return;
  const evaluate = (of: Circular): Real =>
    fpu.compute(x, x, () => (x.kind === "infinite" ? fpu.invalid() : of(reduce(x, PI, fpu))));
  if (!second) fpu.deliver(0, evaluate(first));
  else deliverTwo(fpu, evaluate(first), evaluate(second));
}

type FastCircular = (routine: Routine, angle: fast.Angle) => Pair;

function fastCircular(fpu: FastFpu, first: FastCircular, second?: FastCircular | Parts): void {
  const angle = fast.reduce(fpu.routine, fastRead(fpu, 0, fast.ANGLE_LIMIT), PI);
  const result = fastRound(fpu, first(fpu.routine, angle));
  const pushed =
    typeof second === "function" ? fastRound(fpu, second(fpu.routine, angle)) : second && { ...second, flags: i32(0) };
  if (pushed) fpu.push(pushed);
  fpu.deliver(0, { ...result, flags: result.flags.or(pushed?.flags ?? 0) }, 0, C1 | C2);
}

export const fsin = operation(
  "fsin",
  (fpu) => circular(fpu, sin),
  (fpu) => fastCircular(fpu, fast.sin),
);
export const fcos = operation(
  "fcos",
  (fpu) => circular(fpu, cos),
  (fpu) => fastCircular(fpu, fast.cos),
);
export const fsincos = operation(
  "fsincos",
  (fpu) => circular(fpu, sin, cos),
  (fpu) => fastCircular(fpu, fast.sin, fast.cos),
);
export const fptan = operation(
  "fptan",
  (fpu) => circular(fpu, tan, () => ONE),
  (fpu) => fastCircular(fpu, fast.tan, fromInteger(i64(1n))),
);
