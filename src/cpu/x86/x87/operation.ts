import { type Body, stateFunction } from "../../codegen/fast-path.js";
import type { Parts } from "../../float80/fast/parts.js";
import type { Source } from "../../float80/operands.js";
import type { Real } from "../../float80/real.js";
import type { HostFunction } from "../../ir/host-function.js";
import type { I32 } from "../../ir/values.js";
import { FastFpu } from "./fast-fpu.js";
import { Fpu } from "./fpu.js";

/** An instruction's work on the x87's state: in full, and optionally a fast path for its common cases. */
export function operation(name: string, exact: Body<Fpu, number>, fast?: Body<FastFpu, I32>): HostFunction {
  return stateFunction(
    `x87.${name}`,
    (state, a, b, c) => exact(new Fpu(state), a, b, c),
    fast && ((routine, a, b, c) => fast(new FastFpu(routine), a, b, c)),
  );
}

/** Reads the operand that an operation's first two arguments stand for. */
export interface Operand {
  readonly name: string;
  read(fpu: Fpu, a: number, b: number): Real;
  fastRead(fpu: FastFpu, a: I32, b: I32): Parts;
}

/** The first argument is the register's number. */
export const STACK: Operand = {
  name: "st",
  read: (fpu, index) => fpu.read(index),
  fastRead: (fpu, index) => fpu.read(index),
};

export function inMemory(source: Source): Operand {
  return {
    name: source.name,
    read: (_, low, high) => source.read(low, high),
    fastRead: (fpu, low, high) => source.fastRead(fpu.routine, low, high),
  };
}
