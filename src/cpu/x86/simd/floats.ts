/** Floating-point arithmetic and comparison. `count` is how many lanes an instruction works on: all, or just one. */

import type { Builder } from "../../ir/builder.js";
import { type F32, type F64, type I32, select, type V128 } from "../../ir/values.js";
import { CF, PF, ZF } from "../eflags.js";
import { BELOW, BELOW_OR_EQUAL, EQUAL, PARITY } from "../flags.js";
import type { Handler, Instruction } from "../instruction.js";
import { EXACT_FLOATS } from "../layout.js";
import { mixLanes } from "./elements.js";
import { BY_MXCSR, heedMxcsr } from "./exact.js";
import { type FloatLane, INTEGERS, SINGLE_ONES, SINGLES } from "./lanes.js";
import { blend, combine, deinterleave, SSE, selector, source, withLow, ZERO } from "./operands.js";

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
function withX86NaNs(b: Builder, lane: FloatLane, left: V128, right: V128, result: V128): V128 {
  const nan = blend(nanLanes(lane, left), left, blend(nanLanes(lane, right), right, lane.indefinite));
  const affected = nanLanes(lane, result);
  const isAnyAffected = affected.reduce("i32x4.bitmask");
  if (b.deferIf(isAnyAffected)) return result;
  return select(isAnyAffected, blend(affected, nan.binary("or", lane.quietBits), result), result);
}

/** Singles have the same operations as doubles, so one type stands for both. */
function lowest(lane: FloatLane, vector: V128): F64 {
  return lane === SINGLES ? (vector.laneF32(0) as unknown as F64) : vector.laneF64(0);
}

/**
 * Works on the lowest lane alone, since what the others hold could slow the host down. Engines move the choice of a
 * NaN into a branch, so an ordinary result costs one comparison.
 */
function scalar(b: Builder, lane: FloatLane, left: V128, right: V128, operation: (x: F64, y: F64) => F64): V128 {
  const [x, y] = [lowest(lane, left), lowest(lane, right)];
  const result = operation(x, y);
  const isNan = (value: F64): I32 => value.ne(value);
  const nan = select(isNan(x), left, select(isNan(y), right, lane.indefinite)).binary("or", lane.quietBits);
  const lowestLane = b.deferIf(isNan(result)) ? result : select(isNan(result), lowest(lane, nan), result);
  return lane === SINGLES ? ZERO.withF32(0, lowestLane as unknown as F32) : ZERO.withF64(0, lowestLane);
}

type Operator = "add" | "sub" | "mul" | "div";

function compute(b: Builder, name: Operator, lane: FloatLane, count: number, left: V128, right: V128): V128 {
  const fast =
    count === 1
      ? scalar(b, lane, left, right, (x, y) => x[name](y))
      : withX86NaNs(b, lane, left, right, left.binary(`${lane.shape}.${name}`, right));
  return heedMxcsr(b, { name, from: lane, to: lane, count }, left, right, fast);
}

export function arithmetic(name: Operator, lane: FloatLane, count: number): Handler {
  return onLanes(lane, count, (left, right, { b }) => compute(b, name, lane, count, left, right));
}

/** The hadd and hsub instructions. */
export function horizontal(name: Operator, lane: FloatLane): Handler {
  return combine(SSE, (left, right, { b }) => {
    const [evens, odds] = deinterleave(left, right, lane.bytes);
    return compute(b, name, lane, 16 / lane.bytes, evens, odds);
  });
}

const ODD_LANES = 0b1010;

export function addSubtract(lane: FloatLane): Handler {
  return combine(SSE, (left, right, { b }) => {
    const [differences, sums] = [left.binary(`${lane.shape}.sub`, right), left.binary(`${lane.shape}.add`, right)];
    const fast = withX86NaNs(b, lane, left, right, mixLanes(differences, sums, lane.bytes, ODD_LANES));
    return heedMxcsr(b, { name: "addsub", from: lane, to: lane, count: 16 / lane.bytes }, left, right, fast);
  });
}

/** dpps and dppd. The immediate chooses the products to sum, and then the lanes that get the sum. */
export function dotProduct(lane: FloatLane): Handler {
  const { bytes } = lane;
  const count = 16 / bytes;
  return combine(SSE, (left, right, insn) => {
    const control = insn.fetchByte();
    const [x, y] = [left, right].map((factors) => mixLanes(ZERO, factors, bytes, control >> 4));
    let sums = compute(insn.b, "mul", lane, count, x, y);
    for (let terms = count; terms > 1; terms /= 2) {
      const [evens, odds] = deinterleave(sums, sums, bytes);
      sums = compute(insn.b, "add", lane, count, evens, odds);
    }
    return mixLanes(ZERO, sums, bytes, control);
  });
}

function root(b: Builder, lane: FloatLane, count: number, value: V128): V128 {
  if (count === 1) return scalar(b, lane, value, value, (x) => x.sqrt());
  return withX86NaNs(b, lane, value, value, value.unary(`${lane.shape}.sqrt`));
}

export function squareRoot(lane: FloatLane, count: number): Handler {
  return onLanes(lane, count, (_, value, { b }) =>
    heedMxcsr(b, { name: "sqrt", from: lane, to: lane, count }, value, value, root(b, lane, count, value)),
  );
}

/** By rounding mode. */
const ROUNDINGS = ["nearest", "floor", "ceil", "trunc"] as const;

export function round(lane: FloatLane, count: number): Handler {
  return onLanes(lane, count, (_, value, insn) => {
    const { b } = insn;
    const rounding = selector(insn, 4);
    const name = rounding & BY_MXCSR ? "nearest" : ROUNDINGS[rounding & 3];
    const fast =
      count === 1
        ? scalar(b, lane, value, value, (x) => x[name]())
        : withX86NaNs(b, lane, value, value, value.unary(`${lane.shape}.${name}`));
    return heedMxcsr(b, { name: "round", from: lane, to: lane, count, rounding }, value, value, fast);
  });
}

/** rcp and rsqrt need only be approximate, and ignore MXCSR. */
export function reciprocal(count: number, ofRoot: boolean): Handler {
  return onLanes(SINGLES, count, (_, value, { b }) => {
    const divisor = ofRoot ? root(b, SINGLES, count, value) : value;
    return withX86NaNs(b, SINGLES, divisor, divisor, SINGLE_ONES.binary("f32x4.div", divisor));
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
    const predicate = selector(insn, 3);
    const name = PREDICATES[predicate & 3];
    onLanes(lane, count, (left, right, { b }) => {
      const fast =
        name === "unordered"
          ? nanLanes(lane, left).binary("or", nanLanes(lane, right))
          : left.binary(`${lane.shape}.${name}`, right);
      const holds = heedMxcsr(b, { name, from: lane, to: lane, count }, left, right, fast);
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
    const [x, y] = [lowest(lane, left), lowest(lane, right)];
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
      if (condition === EQUAL) return x.lt(y).or(x.gt(y)).eqz();
      return condition === PARITY ? unordered : undefined;
    });
  };
}
