import type { FastBinary } from "../../float80/fast/arithmetic.js";
import type { Parts } from "../../float80/fast/parts.js";
import type { FastRange, Rounded } from "../../float80/fast/rounding.js";
import type { Real } from "../../float80/real.js";
import type { Range } from "../../float80/rounding.js";
import type { I32 } from "../../ir/values.js";
import type { FastFpu } from "./fast-fpu.js";
import type { Fpu } from "./fpu.js";

/** `register` is the slot of the destination. */
export interface Operation {
  readonly exact: (fpu: Fpu, source: Real, register: number) => void;
  readonly fast?: ((fpu: FastFpu, source: Parts, register: I32) => void) | undefined;
}

/** An operation that is rounded as FPCR says, or to the range given. */
export type Family = (range?: Range) => Operation;

type FastUnary = (fpu: FastFpu, x: Parts, range: FastRange) => Rounded;

export function monadic(compute: (x: Real, fpu: Fpu) => Real, fast?: FastUnary): Family {
  return (range) => ({
    exact: (fpu, x, register) => fpu.deliver(register, fpu.screen(x) ?? compute(x, fpu), range),
    fast: fast && ((fpu, x, register) => fpu.deliver(register, fast(fpu, x, range ?? fpu.range))),
  });
}

export function dyadic(compute: (destination: Real, source: Real, fpu: Fpu) => Real, fast?: FastBinary): Family {
  return (range) => ({
    exact(fpu, source, register) {
      const destination = fpu.read(register);
      fpu.deliver(register, fpu.screen(source, destination) ?? compute(destination, source, fpu), range);
    },
    fast:
      fast &&
      ((fpu, source, register) => {
        const result = fast(fpu.routine, fpu.read(register), source, fpu.mode);
        fpu.deliver(register, fpu.round(result, range));
      }),
  });
}
