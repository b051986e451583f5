/**
 * WebAssembly rounds only to nearest and reports no exceptions. So once a program has written MXCSR, each result that
 * MXCSR could affect goes through here, and is computed again in software unless it is plainly right.
 */

import * as arithmetic from "../../float80/arithmetic.js";
import {
  DIVIDE_BY_ZERO,
  Environment,
  INEXACT,
  INVALID,
  TINY,
  TOWARD_ZERO,
  UNDERFLOW,
} from "../../float80/environment.js";
import { DOUBLE, type Format, SINGLE } from "../../float80/formats.js";
import { fromInteger, isSignalling, quieten, type Real, special, zero } from "../../float80/real.js";
import { round, toInteger } from "../../float80/rounding.js";
import type { Builder } from "../../translator/builder.js";
import { hostFunction } from "../../translator/front-end.js";
import { V128 } from "../../translator/values.js";
import { CF, PF, ZF } from "../eflags.js";
import { EXACT_FLOATS, MXCSR, SIMD_SCRATCH } from "../layout.js";
import { DOUBLES, INTEGER_INDEFINITE, INTEGERS, type Lane, SINGLES } from "./lanes.js";

const DENORMAL = 0x02;
const EXCEPTIONS = 0x3f;
const DENORMALS_ARE_ZERO = 0x40;
const MASK_SHIFT = 7;
const ROUNDING_SHIFT = 13;
const FLUSH_TO_ZERO = 0x8000;
/** Inexact results are masked and already recorded, and round to nearest: another would change nothing. */
const SETTLED_BITS = (3 << ROUNDING_SHIFT) | (INEXACT << MASK_SHIFT) | INEXACT;
const SETTLED = (INEXACT << MASK_SHIFT) | INEXACT;

const LEFT = SIMD_SCRATCH;
const RIGHT = SIMD_SCRATCH + 16;
const RESULT = SIMD_SCRATCH + 32;

const DIALECT = { defaultNaN: special("nan", true, 3n << 62n), tinyBeforeRounding: false };

/** Gives a number to be rounded, or the lane's bits. */
type LaneOperation = (x: Real, y: Real, environment: Environment) => Real | bigint;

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

function integer(x: Real, environment: Environment): bigint {
  return toInteger(x, -(2n ** 31n), 2n ** 31n - 1n, environment) ?? BigInt(INTEGER_INDEFINITE);
}

const OPERATIONS = {
  add: propagating(arithmetic.add),
  sub: propagating(arithmetic.subtract),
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
  round: (x, _, environment) => integer(x, environment),
  truncate: (x, _, environment) => integer(x, environment),
} satisfies Record<string, LaneOperation>;

export type OperationName = keyof typeof OPERATIONS;

const NAMES = Object.keys(OPERATIONS) as OperationName[];
const LANES = [INTEGERS, SINGLES, DOUBLES];

function formatOf(lane: Lane): Format {
  return lane === SINGLES ? SINGLE : DOUBLE;
}

function readNumber(state: DataView, area: number, lane: Lane, index: number): number {
  const at = area + index * lane.bytes;
  if (lane === INTEGERS) return state.getInt32(at, true);
  return lane === SINGLES ? state.getFloat32(at, true) : state.getFloat64(at, true);
}

/** No operation on two such numbers overflows or underflows. */
function isTame(value: number): boolean {
  return value === 0 || (Math.abs(value) > 2 ** -60 && Math.abs(value) < 2 ** 60);
}

function isPlainlyRight(state: DataView, from: Lane, to: Lane, count: number): boolean {
  if ((state.getInt32(MXCSR, true) & SETTLED_BITS) !== SETTLED) return false;
  for (let index = 0; index < count; index++) {
    if (!isTame(readNumber(state, LEFT, from, index)) || !isTame(readNumber(state, RIGHT, from, index))) return false;
    const result = readNumber(state, RESULT, to, index);
    if (!Number.isFinite(result) || result === INTEGER_INDEFINITE) return false;
  }
  return true;
}

function readReal(state: DataView, area: number, lane: Lane, index: number): Real {
  const at = area + index * lane.bytes;
  if (lane === INTEGERS) return fromInteger(state.getInt32(at, true));
  const x = formatOf(lane).decode(lane === SINGLES ? BigInt(state.getUint32(at, true)) : state.getBigUint64(at, true));
  return x.denormal && state.getInt32(MXCSR, true) & DENORMALS_ARE_ZERO ? zero(x.negative) : x;
}

function encode(x: Real, format: Format, environment: Environment, mxcsr: number): bigint {
  const rounded = round(x, format, environment);
  if (!(environment.flags & TINY)) return format.encode(rounded);
  const masked = mxcsr & (UNDERFLOW << MASK_SHIFT);
  const flushed = masked && mxcsr & FLUSH_TO_ZERO;
  if (!masked) environment.flags |= UNDERFLOW;
  if (flushed) environment.flags |= UNDERFLOW | INEXACT;
  return format.encode(flushed ? zero(x.negative) : rounded);
}

/** Returns the exceptions that the lane raises. */
function recomputeLane(state: DataView, name: OperationName, from: Lane, to: Lane, index: number): number {
  const mxcsr = state.getInt32(MXCSR, true);
  const environment = new Environment(DIALECT, name === "truncate" ? TOWARD_ZERO : (mxcsr >> ROUNDING_SHIFT) & 3);
  const x = readReal(state, LEFT, from, index);
  const y = readReal(state, RIGHT, from, index);
  const outcome = OPERATIONS[name](x, y, environment);
  let bits: bigint;
  if (typeof outcome === "bigint") bits = outcome;
  else if (name === "min" || name === "max") bits = formatOf(to).encode(outcome);
  else bits = encode(outcome, formatOf(to), environment, mxcsr);

  if (to.bytes === 8) state.setBigUint64(RESULT + 8 * index, bits, true);
  else state.setUint32(RESULT + 4 * index, Number(bits), true);
  const outranked = x.kind === "nan" || y.kind === "nan" || environment.flags & (INVALID | DIVIDE_BY_ZERO);
  const denormal = (x.denormal || y.denormal) && !outranked && name !== "round" && name !== "truncate";
  return (environment.flags & EXCEPTIONS) | (denormal ? DENORMAL : 0);
}

/** Returns the unmasked exceptions. */
const recompute = hostFunction(
  ({ context: { data: state } }, operation, lanes, count) => {
    const from = LANES[lanes >> 2];
    const to = LANES[lanes & 3];
    if (isPlainlyRight(state, from, to, count)) return 0;
    let raised = 0;
    for (let index = 0; index < count; index++) raised |= recomputeLane(state, NAMES[operation], from, to, index);
    const mxcsr = state.getInt32(MXCSR, true);
    state.setInt32(MXCSR, mxcsr | raised, true);
    return raised & ~(mxcsr >> MASK_SHIFT);
  },
  { usesRegisters: false },
);

/** An operation on the first `count` lanes. One with a single operand has it both as `left` and as `right`. */
export interface Computation {
  readonly name: OperationName;
  readonly from: Lane;
  readonly to: Lane;
  readonly count: number;
}

/** Corrects `quick`, the result under the default MXCSR, if need be. Must follow the instruction's memory accesses. */
export function heedMxcsr(b: Builder, computation: Computation, left: V128, right: V128, quick: V128): V128 {
  if (!b.hasMode(EXACT_FLOATS)) return quick;
  const { name, from, to, count } = computation;
  b.storeState(LEFT, left);
  b.storeState(RIGHT, right);
  b.storeState(RESULT, quick);
  b.trapIf(b.callHost(recompute, NAMES.indexOf(name), 4 * LANES.indexOf(from) + LANES.indexOf(to), count), "float");
  return b.loadState(V128, RESULT);
}
