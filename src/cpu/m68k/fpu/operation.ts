import type { QuickBinary } from "../../float80/quick/arithmetic.js";
import type { Parts } from "../../float80/quick/parts.js";
import type { QuickRange, Rounded } from "../../float80/quick/rounding.js";
import type { Real } from "../../float80/real.js";
import type { Range } from "../../float80/rounding.js";
import type { I32 } from "../../translator/values.js";
import type { QuickUnit } from "./quick-unit.js";
import type { Unit } from "./unit.js";

/** `register` is the slot of the destination. */
export interface Operation {
  readonly exact: (unit: Unit, source: Real, register: number) => void;
  readonly quick?: ((unit: QuickUnit, source: Parts, register: I32) => void) | undefined;
}

/** An operation that is rounded as FPCR says, or to the range given. */
export type Family = (range?: Range) => Operation;

type QuickUnary = (unit: QuickUnit, x: Parts, range: QuickRange) => Rounded;

export function monadic(compute: (x: Real, unit: Unit) => Real, quickly?: QuickUnary): Family {
  return (range) => ({
    exact: (unit, x, register) => unit.deliver(register, unit.screen(x) ?? compute(x, unit), range),
    quick: quickly && ((unit, x, register) => unit.deliver(register, quickly(unit, x, range ?? unit.range))),
  });
}

export function dyadic(compute: (destination: Real, source: Real, unit: Unit) => Real, quickly?: QuickBinary): Family {
  return (range) => ({
    exact(unit, source, register) {
      const destination = unit.read(register);
      unit.deliver(register, unit.screen(source, destination) ?? compute(destination, source, unit), range);
    },
    quick:
      quickly &&
      ((unit, source, register) => {
        const result = quickly(unit.routine, unit.read(register), source, unit.mode);
        unit.deliver(register, unit.round(result, range));
      }),
  });
}
