import { compare } from "../../float80/arithmetic.js";
import { INVALID } from "../../float80/environment.js";
import { compare as fastCompare } from "../../float80/fast/arithmetic.js";
import { INTEL_EXTENDED, SPECIAL_EXPONENT } from "../../float80/formats.js";
import type { HostFunction } from "../../ir/host-function.js";
import { select } from "../../ir/values.js";
import { C0, C1, C2, C3, CONDITIONS, STACK_FAULT } from "./layout.js";
import { type Operand, operation } from "./operation.js";

const LESS = C0;
const EQUAL = C3;
const UNORDERED = C0 | C2 | C3;

/** C0, C2 and C3 lie this far above CF, PF and ZF. */
const EFLAGS_SHIFT = 8;

export interface Comparison {
  readonly pops?: number;
  /** Whether a quiet NaN passes without an exception. */
  readonly quiet?: boolean;
  /** Whether the result is returned as bits of EFLAGS, and kept out of the status word. */
  readonly toFlags?: boolean;
}

export function comparison(operand: Operand, { pops = 0, quiet = false, toFlags = false }: Comparison): HostFunction {
  const mnemonic = `${quiet ? "fucom" : "fcom"}${toFlags ? "i" : ""}${"p".repeat(pops)}`;
  return operation(
    `${mnemonic} ${operand.name}`,
    (fpu, a, b) => {
      const x = fpu.read(0);
      const y = operand.read(fpu, a, b);
      let result = UNORDERED;
      if (!fpu.screen(x, y)) {
        result = [LESS, EQUAL, 0][compare(x, y) + 1];
        fpu.noteDenormals(x, y);
      } else if (!quiet) fpu.flags |= INVALID;
      if (!toFlags) fpu.updateStatus(CONDITIONS, result);
      if (fpu.settle(fpu.flags & STACK_FAULT ? C1 : 0)) fpu.pop(pops);
      return result >> EFLAGS_SHIFT;
    },
    (fpu, a, b) => {
      const { less, equal } = fastCompare(fpu.read(0), operand.fastRead(fpu, a, b));
      const result = less.mul(LESS).or(equal.mul(EQUAL));
      if (!toFlags) fpu.report(result, CONDITIONS);
      fpu.pop(pops);
      return result.shrU(EFLAGS_SHIFT);
    },
  );
}

const CLASSES = { unsupported: 0, nan: C0, finite: C2, infinite: C2 | C0, zero: C3, empty: C3 | C0, denormal: C3 | C2 };

export const fxam = operation(
  "fxam",
  (fpu) => {
    const { kind, negative, denormal } = INTEL_EXTENDED.decode(fpu.peek(0));
    const found = fpu.isEmpty(0) ? "empty" : denormal ? "denormal" : kind;
    fpu.updateStatus(CONDITIONS, CLASSES[found] | (negative ? C1 : 0));
  },
  (fpu) => {
    const { sign, exponent } = fpu.read(0);
    const nonzero = select(exponent.eq(SPECIAL_EXPONENT), CLASSES.infinite, CLASSES.finite);
    fpu.report(select(exponent, nonzero, CLASSES.zero).or(sign.mul(C1)), CONDITIONS);
  },
);
