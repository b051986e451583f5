import { compare } from "../../float80/arithmetic.js";
import { INVALID } from "../../float80/environment.js";
import { INTEL_EXTENDED, SPECIAL_EXPONENT } from "../../float80/formats.js";
import { compare as quickCompare } from "../../float80/quick/arithmetic.js";
import type { HostFunction } from "../../translator/front-end.js";
import { select } from "../../translator/values.js";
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
  /** Whether the answer is returned as bits of EFLAGS, and kept out of the status word. */
  readonly toFlags?: boolean;
}

export function comparison(operand: Operand, { pops = 0, quiet = false, toFlags = false }: Comparison): HostFunction {
  const mnemonic = `${quiet ? "fucom" : "fcom"}${toFlags ? "i" : ""}${"p".repeat(pops)}`;
  return operation(
    `${mnemonic} ${operand.name}`,
    (unit, a, b) => {
      const x = unit.read(0);
      const y = operand.read(unit, a, b);
      let answer = UNORDERED;
      if (!unit.screen(x, y)) {
        answer = [LESS, EQUAL, 0][compare(x, y) + 1];
        unit.noteDenormals(x, y);
      } else if (!quiet) unit.flags |= INVALID;
      if (!toFlags) unit.updateStatus(CONDITIONS, answer);
      if (unit.settle(unit.flags & STACK_FAULT ? C1 : 0)) unit.pop(pops);
      return answer >> EFLAGS_SHIFT;
    },
    (unit, a, b) => {
      const { less, equal } = quickCompare(unit.read(0), operand.quickRead(unit, a, b));
      const answer = less.mul(LESS).or(equal.mul(EQUAL));
      if (!toFlags) unit.report(answer, CONDITIONS);
      unit.pop(pops);
      return answer.shrU(EFLAGS_SHIFT);
    },
  );
}

const CLASSES = { unsupported: 0, nan: C0, finite: C2, infinite: C2 | C0, zero: C3, empty: C3 | C0, denormal: C3 | C2 };

export const fxam = operation(
  "fxam",
  (unit) => {
    const { kind, negative, denormal } = INTEL_EXTENDED.decode(unit.peek(0));
    const found = unit.isEmpty(0) ? "empty" : denormal ? "denormal" : kind;
    unit.updateStatus(CONDITIONS, CLASSES[found] | (negative ? C1 : 0));
  },
  (unit) => {
    const { sign, exponent } = unit.read(0);
    const nonzero = select(exponent.eq(SPECIAL_EXPONENT), CLASSES.infinite, CLASSES.finite);
    unit.report(select(exponent, nonzero, CLASSES.zero).or(sign.mul(C1)), CONDITIONS);
  },
);
