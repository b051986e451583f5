import type { Source } from "../../float80/operands.js";
import type { Parts } from "../../float80/quick/parts.js";
import type { Real } from "../../float80/real.js";
import type { HostFunction } from "../../translator/front-end.js";
import { type Body, stateFunction } from "../../translator/shortcut.js";
import type { I32 } from "../../translator/values.js";
import { QuickUnit } from "./quick-unit.js";
import { Unit } from "./unit.js";

/** An instruction's work on the x87's state: in full, and optionally a shortcut for its common cases. */
export function operation(name: string, exact: Body<Unit, number>, quick?: Body<QuickUnit, I32>): HostFunction {
  return stateFunction(
    `x87.${name}`,
    (state, a, b, c) => exact(new Unit(state), a, b, c),
    quick && ((routine, a, b, c) => quick(new QuickUnit(routine), a, b, c)),
  );
}

/** Reads the operand that an operation's first two arguments stand for. */
export interface Operand {
  readonly name: string;
  read(unit: Unit, a: number, b: number): Real;
  quickRead(unit: QuickUnit, a: I32, b: I32): Parts;
}

/** The first argument is the register's number. */
export const STACK: Operand = {
  name: "st",
  read: (unit, index) => unit.read(index),
  quickRead: (unit, index) => unit.read(index),
};

export function inMemory(source: Source): Operand {
  return {
    name: source.name,
    read: (_, low, high) => source.read(low, high),
    quickRead: (unit, low, high) => source.quickRead(unit.routine, low, high),
  };
}
