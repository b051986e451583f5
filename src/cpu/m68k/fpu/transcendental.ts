import * as exact from "../../float80/exponential.js";
import { constant, fromParts, multiply, type Pair, pair, toUnrounded } from "../../float80/quick/pairs.js";
import * as quick from "../../float80/quick/transcendental.js";
import type { Real } from "../../float80/real.js";
import { ln2, pi } from "../../float80/series.js";
import { type Angle, acos, asin, atan, cos, piFor, reduce, sin, tan } from "../../float80/trigonometric.js";
import type { Routine } from "../../translator/shortcut.js";
import { slotOf } from "./layout.js";
import { monadic, type Operation } from "./operation.js";
import type { Unit } from "./unit.js";

type Exact = (x: Real, unit: Unit) => Real;
type Quick = (routine: Routine, x: Pair) => Pair;

/** The shortcut serves operands below two to the `limit`. */
function accelerated(compute: Exact, quickly: Quick, limit?: number): Operation {
  return monadic(compute, (unit, x) => {
    const { routine } = unit;
    return unit.round(toUnrounded(routine, quickly(routine, fromParts(routine, x, limit))));
  })();
}

function exponential(compute: Exact, ofTwo: (x: Pair) => Pair, log2OfBase?: () => Real): Operation {
  return accelerated(
    compute,
    (_, x) => ofTwo(log2OfBase ? multiply(x, constant(log2OfBase())) : x),
    quick.EXPONENTIAL_LIMIT,
  );
}

function logarithm(compute: Exact, binary: Quick, logOfTwo: () => Real): Operation {
  return accelerated(compute, (routine, x) => multiply(binary(routine, x), constant(logOfTwo())));
}

function circular(compute: (angle: Angle) => Real, quickly: (routine: Routine, angle: quick.Angle) => Pair): Operation {
  return accelerated(
    (x, unit) => (x.kind === "infinite" ? unit.invalid() : compute(reduce(x, piFor(x), unit))),
    (routine, x) => quickly(routine, quick.reduce(routine, x, pi())),
    quick.ANGLE_LIMIT,
  );
}

const fsin = circular(sin, quick.sin);
const fcos = circular(cos, quick.cos);

function fsincos(cosineRegister: number): Operation {
  return {
    exact(unit, x, register) {
      fcos.exact(unit, x, slotOf(cosineRegister));
      fsin.exact(unit, x, register);
    },
  };
}

export const TRANSCENDENTALS: readonly [opmode: number, Operation][] = [
  [0x02, monadic(exact.sinh)()],
  [0x06, logarithm(exact.logOfOnePlus, quick.log2OfOnePlus, ln2)],
  [0x08, exponential(exact.expMinusOne, quick.exp2MinusOne, exact.log2OfE)],
  [0x09, monadic(exact.tanh)()],
  [0x0a, accelerated(atan, (_, x) => quick.atan2(x, pair(1)))],
  [0x0c, monadic(asin)()],
  [0x0d, monadic(exact.atanh)()],
  [0x0e, fsin],
  [0x0f, circular(tan, quick.tan)],
  [0x10, exponential(exact.exp, quick.exp2, exact.log2OfE)],
  [0x11, exponential(exact.exp2, quick.exp2)],
  [0x12, exponential(exact.exp10, quick.exp2, exact.log2Of10)],
  [0x14, logarithm(exact.log, quick.log2, ln2)],
  [0x15, logarithm(exact.log10, quick.log2, exact.log10Of2)],
  [0x16, accelerated(exact.log2, quick.log2)],
  [0x19, monadic(exact.cosh)()],
  [0x1c, monadic(acos)()],
  [0x1d, fcos],
  ...Array.from({ length: 8 }, (_, register): [number, Operation] => [0x30 + register, fsincos(register)]),
];
