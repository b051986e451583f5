import type { Routine } from "../../codegen/fast-path.js";
import * as exact from "../../float80/exponential.js";
import { constant, fromParts, multiply, type Pair, pair, toUnrounded } from "../../float80/fast/pairs.js";
import * as fast from "../../float80/fast/transcendental.js";
import type { Real } from "../../float80/real.js";
import { ln2, pi } from "../../float80/series.js";
import { type Angle, acos, asin, atan, cos, piFor, reduce, sin, tan } from "../../float80/trigonometric.js";
import type { Fpu } from "./fpu.js";
import { slotOf } from "./layout.js";
import { monadic, type Operation } from "./operation.js";

type Exact = (x: Real, fpu: Fpu) => Real;
type Fast = (routine: Routine, x: Pair) => Pair;

/** The fast path serves operands below two to the `limit`. */
function accelerated(compute: Exact, approximate: Fast, limit?: number): Operation {
  return monadic(compute, (fpu, x) => {
    const { routine } = fpu;
    return fpu.round(toUnrounded(routine, approximate(routine, fromParts(routine, x, limit))));
  })();
}

function exponential(compute: Exact, ofTwo: (x: Pair) => Pair, log2OfBase?: () => Real): Operation {
  return accelerated(
    compute,
    (_, x) => ofTwo(log2OfBase ? multiply(x, constant(log2OfBase())) : x),
    fast.EXPONENTIAL_LIMIT,
  );
}

function logarithm(compute: Exact, binary: Fast, logOfTwo: () => Real): Operation {
  return accelerated(compute, (routine, x) => multiply(binary(routine, x), constant(logOfTwo())));
}

function circular(
  compute: (angle: Angle) => Real,
  approximate: (routine: Routine, angle: fast.Angle) => Pair,
): Operation {
  return accelerated(
    (x, fpu) => (x.kind === "infinite" ? fpu.invalid() : compute(reduce(x, piFor(x), fpu))),
    (routine, x) => approximate(routine, fast.reduce(routine, x, pi())),
    fast.ANGLE_LIMIT,
  );
}

const fsin = circular(sin, fast.sin);
const fcos = circular(cos, fast.cos);

function fsincos(cosineRegister: number): Operation {
  return {
    exact(fpu, x, register) {
      fcos.exact(fpu, x, slotOf(cosineRegister));
      fsin.exact(fpu, x, register);
    },
  };
}

export const TRANSCENDENTALS: readonly [opmode: number, Operation][] = [
  [0x02, monadic(exact.sinh)()],
  [0x06, logarithm(exact.logOfOnePlus, fast.log2OfOnePlus, ln2)],
  [0x08, exponential(exact.expMinusOne, fast.exp2MinusOne, exact.log2OfE)],
  [0x09, monadic(exact.tanh)()],
  [0x0a, accelerated(atan, (_, x) => fast.atan2(x, pair(1)))],
  [0x0c, monadic(asin)()],
  [0x0d, monadic(exact.atanh)()],
  [0x0e, fsin],
  [0x0f, circular(tan, fast.tan)],
  [0x10, exponential(exact.exp, fast.exp2, exact.log2OfE)],
  [0x11, exponential(exact.exp2, fast.exp2)],
  [0x12, exponential(exact.exp10, fast.exp2, exact.log2Of10)],
  [0x14, logarithm(exact.log, fast.log2, ln2)],
  [0x15, logarithm(exact.log10, fast.log2, exact.log10Of2)],
  [0x16, accelerated(exact.log2, fast.log2)],
  [0x19, monadic(exact.cosh)()],
  [0x1c, monadic(acos)()],
  [0x1d, fcos],
  ...Array.from({ length: 8 }, (_, register): [number, Operation] => [0x30 + register, fsincos(register)]),
];
