/**
 * WebAssembly rounds only to nearest and reports no exceptions. So once a program has written MXCSR, each result that
 * MXCSR could affect goes through here, and is computed again in software unless it is plainly right.
 */

import { type Routine, stateFunction } from "../../codegen/fast-path.js";
import * as arithmetic from "../../float80/arithmetic.js";
import { DIVIDE_BY_ZERO, Environment, INEXACT, INVALID, OVERFLOW, TINY, UNDERFLOW } from "../../float80/environment.js";
import { DOUBLE, type Format, SINGLE } from "../../float80/formats.js";
import { fromInteger, isSignalling, magnitude, quieten, type Real, special, zero } from "../../float80/real.js";
import { quantize, round, roundToIntegral, toInteger } from "../../float80/rounding.js";
import type { Builder } from "../../ir/builder.js";
import type { HostFunction } from "../../ir/host-function.js";
import { F32, F64, f64, I32, select, V128 } from "../../ir/values.js";
import { CF, PF, ZF } from "../eflags.js";
import { SIMD_EXCEPTION } from "../exceptions.js";
import { nothing } from "../instruction.js";
import { EXACT_FLOATS, MXCSR, SIMD_SCRATCH } from "../layout.js";
import { DOUBLES, INTEGERS, type Lane, LONGS, SINGLES } from "./lanes.js";

const DENORMAL = 0x02;
const EXCEPTIONS = 0x3f;
const OF_OPERANDS = INVALID | DENORMAL | DIVIDE_BY_ZERO;
const DENORMALS_ARE_ZERO = 0x40;
const MASK_SHIFT = 7;
const ROUNDING_SHIFT = 13;
const FLUSH_TO_ZERO = 0x8000;
/** Inexact results are masked and already recorded, and round to nearest: another would change nothing. */
const SETTLED_BITS = (3 << ROUNDING_SHIFT) | (INEXACT << MASK_SHIFT) | INEXACT;
const SETTLED = (INEXACT << MASK_SHIFT) | INEXACT;

/** As in the immediate of `roundsd`, whose low two bits are a rounding mode. */
export const BY_MXCSR = 4;
export const NEVER_INEXACT = 8;

const LEFT = SIMD_SCRATCH;
const RIGHT = SIMD_SCRATCH + 16;
const RESULT = SIMD_SCRATCH + 32;

const DIALECT = { defaultNaN: special("nan", true, 3n << 62n), tinyBeforeRounding: false };

/** Gives a number to be rounded, or the lane's bits. */
type LaneOperation = (x: Real, y: Real, environment: Environment, index: number) => Real | bigint;

/** The first NaN operand wins. */
function propagating(operation: arithmetic.Binary): LaneOperation {
  return (x, y, environment) => {
    if (isSignalling(x) || isSignalling(y)) environment.flags |= INVALID;
    return x.kind === "nan" ? quieten(x) : y.kind === "nan" ? quieten(y) : operation(x, y, environment);
  };
}

/** -1, 0 or 1, or NaN if the numbers are unordered. */
function order(x: Real, y: Real, environment: Environment, signalling: boolean): number {
  if (x.kind !== "nan" && y.kind !== "nan") return arithmetic.compare(x, y);
  if (signalling || isSignalling(x) || isSignalling(y)) environment.flags |= INVALID;
  return Number.NaN;
}

function predicate(signalling: boolean, holds: (order: number) => boolean): LaneOperation {
  return (x, y, environment) => (holds(order(x, y, environment, signalling)) ? -1n : 0n);
}

function eflags(signalling: boolean): LaneOperation {
  return (x, y, environment) => BigInt([CF, ZF, 0][order(x, y, environment, signalling) + 1] ?? ZF | PF | CF);
}

/** A number that does not fit gives the least integer. */
function integer(bits: bigint): LaneOperation {
  const least = -1n << (bits - 1n);
  return (x, _, environment) => toInteger(x, least, ~least, environment) ?? least;
}

const add = propagating(arithmetic.add);
const sub = propagating(arithmetic.subtract);

const OPERATIONS = {
  add,
  sub,
  addsub: (x, y, environment, index) => (index & 1 ? add : sub)(x, y, environment, index),
  mul: propagating(arithmetic.multiply),
  div: propagating(arithmetic.divide),
  sqrt: propagating((x, _, environment) => arithmetic.squareRoot(x, environment)),
  convert: propagating((x) => x),
  min: (x, y, environment) => (order(x, y, environment, true) < 0 ? x : y),
  max: (x, y, environment) => (order(x, y, environment, true) > 0 ? x : y),
  eq: predicate(false, (order) => order === 0),
  lt: predicate(true, (order) => order < 0),
  le: predicate(true, (order) => order <= 0),
  unordered: predicate(false, Number.isNaN),
  comi: eflags(true),
  ucomi: eflags(false),
  round: propagating((x, _, environment) => roundToIntegral(x, environment)),
  toInteger: integer(32n),
  toLong: integer(64n),
} satisfies Record<string, LaneOperation>;

export type OperationName = keyof typeof OPERATIONS;

/** These raise no exception for a denormal operand. */
const ROUNDINGS: readonly OperationName[] = ["round", "toInteger", "toLong"];
const NAMES = Object.keys(OPERATIONS) as OperationName[];
const LANES = [INTEGERS, LONGS, SINGLES, DOUBLES];

function formatOf(lane: Lane): Format {
  return lane === SINGLES ? SINGLE : DOUBLE;
}

function readReal(state: DataView, area: number, lane: Lane, index: number): Real {
  const at = area + index * lane.bytes;
  if (!lane.shape) return fromInteger(lane === LONGS ? state.getBigInt64(at, true) : state.getInt32(at, true));
  const x = formatOf(lane).decode(lane === SINGLES ? BigInt(state.getUint32(at, true)) : state.getBigUint64(at, true));
  return x.denormal && state.getInt32(MXCSR, true) & DENORMALS_ARE_ZERO ? zero(x.negative) : x;
}

function encode(x: Real, format: Format, environment: Environment, mxcsr: number): bigint {
  const rounded = round(x, format, environment);
  const outOfRange = (environment.flags & OVERFLOW) | (environment.flags & TINY ? UNDERFLOW : 0);
  if (outOfRange & ~(mxcsr >> MASK_SHIFT)) {
    // The instruction traps, and is inexact only if it would be with any exponent allowed.
    const { flags } = quantize(x, magnitude(x) - format.precision + 1, environment.mode);
    environment.flags = (environment.flags & ~INEXACT) | outOfRange | flags;
    return 0n;
  }
  if (!(environment.flags & TINY)) return format.encode(rounded);
  const flushed = mxcsr & FLUSH_TO_ZERO;
  if (flushed) environment.flags |= UNDERFLOW | INEXACT;
  return format.encode(flushed ? zero(x.negative) : rounded);
}

/** An operation on the first `count` lanes. One with a single operand has it both as `left` and as `right`. */
export interface Computation {
  readonly name: OperationName;
  readonly from: Lane;
  readonly to: Lane;
  readonly count: number;
  /** BY_MXCSR unless given. */
  readonly rounding?: number;
}

/** Returns the exceptions that the lane raises. */
function recomputeLane(state: DataView, { name, from, to, rounding }: Required<Computation>, index: number): number {
  const mxcsr = state.getInt32(MXCSR, true);
  const environment = new Environment(DIALECT, (rounding & BY_MXCSR ? mxcsr >> ROUNDING_SHIFT : rounding) & 3);
  const x = readReal(state, LEFT, from, index);
  const y = readReal(state, RIGHT, from, index);
  const outcome = OPERATIONS[name](x, y, environment, index);
  let bits: bigint;
  if (typeof outcome === "bigint") bits = outcome;
  else if (name === "min" || name === "max") bits = formatOf(to).encode(outcome);
  else bits = encode(outcome, formatOf(to), environment, mxcsr);

  if (to.bytes === 8) state.setBigUint64(RESULT + 8 * index, bits, true);
  else state.setUint32(RESULT + 4 * index, Number(bits), true);
  const outranked = x.kind === "nan" || y.kind === "nan" || environment.flags & (INVALID | DIVIDE_BY_ZERO);
  const denormal = (x.denormal || y.denormal) && !outranked && !ROUNDINGS.includes(name);
  const reported = rounding & NEVER_INEXACT ? EXCEPTIONS & ~INEXACT : EXCEPTIONS;
  return (environment.flags & reported) | (denormal ? DENORMAL : 0);
}

/** Returns the unmasked exceptions. */
function recompute(state: DataView, computation: Required<Computation>): number {
  let raised = 0;
  for (let index = 0; index < computation.count; index++) raised |= recomputeLane(state, computation, index);
  const mxcsr = state.getInt32(MXCSR, true);
  const unmasked = ~(mxcsr >> MASK_SHIFT);
  // An exception that operands cause stops the instruction before any lane has a result.
  if (raised & unmasked & OF_OPERANDS) raised &= OF_OPERANDS;
  state.setInt32(MXCSR, mxcsr | raised, true);
  return raised & unmasked;
}

/** Goes on only if MXCSR is settled, and the operation can raise nothing but INEXACT on these operands. */
function requirePlain(routine: Routine, from: Lane, operation: I32, count: I32): void {
  routine.require(routine.load(I32, MXCSR).and(SETTLED_BITS).eq(SETTLED));
  if (!from.shape) return;
  const is = (name: OperationName): I32 => operation.eq(NAMES.indexOf(name));
  const read = (at: number): F64 => (from === SINGLES ? routine.load(F32, at).toF64() : routine.load(F64, at));
  // No product or quotient of two numbers within these bounds overflows or underflows.
  const narrow = select(is("convert").or(Number(from === SINGLES)), f64(2 ** 60), f64(2 ** 500));
  const bound = select(is("toInteger"), f64(2 ** 30), select(is("toLong"), f64(2 ** 62), narrow));
  const isTame = (x: F64): I32 =>
    x.eq(f64(0)).or(
      x
        .abs()
        .lt(bound)
        .and(x.abs().mul(bound).gt(f64(1))),
    );
  const requireLane = (index: number): void => {
    const [x, y] = [LEFT, RIGHT].map((area) => read(area + index * from.bytes));
    const isUndefined = is("div")
      .and(y.eq(f64(0)))
      .or(is("sqrt").and(x.lt(f64(0))));
    routine.require(isTame(x).and(isTame(y)).and(isUndefined.eqz()));
    if ((index + 1) * from.bytes < 16) routine.either(count.gtU(index + 1), () => requireLane(index + 1), nothing);
  };
  requireLane(0);
}

/** By the kind of their operands. The last argument is the kind of the result, plus four times the rounding. */
const RECOMPUTATIONS: readonly HostFunction[] = LANES.map((from, kind) =>
  stateFunction(
    `x86.recompute${kind}`,
    (state, operation, count, result) =>
      recompute(state, { name: NAMES[operation], from, to: LANES[result & 3], count, rounding: result >> 2 }),
    (routine, operation, count) => requirePlain(routine, from, operation, count),
  ),
);

/** Corrects `fast`, the result under the default MXCSR, if need be. Must follow the instruction's memory accesses. */
export function heedMxcsr(b: Builder, computation: Computation, left: V128, right: V128, fast: V128): V128 {
  if (!b.hasMode(EXACT_FLOATS)) return fast;
  const { name, from, to, count, rounding = BY_MXCSR } = computation;
  b.storeState(LEFT, left);
  b.storeState(RIGHT, right);
  b.storeState(RESULT, fast);
  const callee = RECOMPUTATIONS[LANES.indexOf(from)];
  b.trapIf(b.callHost(callee, NAMES.indexOf(name), count, LANES.indexOf(to) + 4 * rounding), "float", SIMD_EXCEPTION);
  return b.loadState(V128, RESULT);
}
