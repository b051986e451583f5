/** Floating-point arithmetic and comparison. `count` is how many lanes an instruction works on: all, or just one. */

import { select, type V128 } from "../../translator/values.js";
import { CF, PF, ZF } from "../eflags.js";
import { BELOW, BELOW_OR_EQUAL, PARITY } from "../flags.js";
import type { Handler, Instruction } from "../instruction.js";
import { EXACT_FLOATS } from "../layout.js";
import { heedMxcsr } from "./exact.js";
import { type FloatLane, INTEGERS, SINGLE_ONES, SINGLES } from "./lanes.js";
import { blend, combine, SSE, source, withLow, ZERO } from "./operands.js";

function onLanes(
  lane: FloatLane,
  count: number,
  operation: (left: V128, right: V128, insn: Instruction) => V128,
): Handler {
  const bytes = count * lane.bytes;
  return combine(SSE, (left, right, insn) => withLow(left, operation(left, right, insn), bytes), bytes);
}

function nanLanes({ shape }: FloatLane, value: V128): V128 {
  return value.binary(`${shape}.ne`, value);
}

/** WebAssembly leaves open which NaN an operation gives. On x86 it is the first NaN operand, or else the indefinite. */
function withX86NaNs(lane: FloatLane, left: V128, right: V128, result: V128): V128 {
  const nan = blend(nanLanes(lane, left), left, blend(nanLanes(lane, right), right, lane.indefinite));
  const affected = nanLanes(lane, result);
  return select(affected.reduce("i32x4.bitmask"), blend(affected, nan.binary("or", lane.quietBits), result), result);
}

export function arithmetic(name: "add" | "sub" | "mul" | "div", lane: FloatLane, count: number): Handler {
  return onLanes(lane, count, (left, right, { b }) => {
    const quick = withX86NaNs(lane, left, right, left.binary(`${lane.shape}.${name}`, right));
    return heedMxcsr(b, { name, from: lane, to: lane, count }, left, right, quick);
  });
}

function root(lane: FloatLane, value: V128): V128 {
  return withX86NaNs(lane, value, value, value.unary(`${lane.shape}.sqrt`));
}

export function squareRoot(lane: FloatLane, count: number): Handler {
  return onLanes(lane, count, (_, value, { b }) =>
    heedMxcsr(b, { name: "sqrt", from: lane, to: lane, count }, value, value, root(lane, value)),
  );
}

/** rcp and rsqrt need only be approximate, and ignore MXCSR. */
export function reciprocal(count: number, ofRoot: boolean): Handler {
  return onLanes(SINGLES, count, (_, value) => {
    const divisor = ofRoot ? root(SINGLES, value) : value;
    return withX86NaNs(SINGLES, divisor, divisor, SINGLE_ONES.binary("f32x4.div", divisor));
  });
}

/** With its operands swapped, WebAssembly's pseudo-minimum is x86's: the source wins ties and NaNs. */
export function extreme(name: "min" | "max", lane: FloatLane, count: number): Handler {
  return onLanes(lane, count, (left, right, { b }) =>
    heedMxcsr(b, { name, from: lane, to: lane, count }, left, right, right.binary(`${lane.shape}.p${name}`, left)),
  );
}

const PREDICATES = ["eq", "lt", "le", "unordered"] as const;
const NEGATED = 4;

export function compare(lane: FloatLane, count: number): Handler {
  return (insn) => {
    const predicate = insn.fetchByte();
    const name = PREDICATES[predicate & 3];
    onLanes(lane, count, (left, right, { b }) => {
      const quick =
        name === "unordered"
          ? nanLanes(lane, left).binary("or", nanLanes(lane, right))
          : left.binary(`${lane.shape}.${name}`, right);
      const holds = heedMxcsr(b, { name, from: lane, to: lane, count }, left, right, quick);
      return predicate & NEGATED ? holds.unary("not") : holds;
    })(insn);
  };
}

/** comiss, comisd, ucomiss and ucomisd. */
export function compareIntoFlags(name: "comi" | "ucomi", lane: FloatLane): Handler {
  return (insn) => {
    const { b, flags } = insn;
    const left = SSE.get(insn, insn.regField);
    const right = source(insn, SSE, lane.bytes);
    const [x, y] = [left, right].map((value) => (lane === SINGLES ? value.laneF32(0).toF64() : value.laneF64(0)));
    const unordered = x.ne(x).or(y.ne(y));
    const word = select(unordered, ZF | PF | CF, x.lt(y).or(x.eq(y).mul(ZF)));
    if (b.hasMode(EXACT_FLOATS)) {
      flags.setWord(
        heedMxcsr(b, { name, from: lane, to: INTEGERS, count: 1 }, left, right, ZERO.withI32(0, word)).laneI32(0),
      );
      return;
    }
    flags.setWord(word, (condition) => {
      if (condition === BELOW) return x.ge(y).eqz();
      if (condition === BELOW_OR_EQUAL) return x.gt(y).eqz();
      return condition === PARITY ? unordered : undefined;
    });
  };
}
