/** Conversions among integers, singles and doubles. */

import { TOWARD_ZERO } from "../../float80/environment.js";
import { type F64, f64, i64, select, type V128 } from "../../ir/values.js";
import type { Handler, Instruction } from "../instruction.js";
import { BY_MXCSR, heedMxcsr } from "./exact.js";
import { DOUBLES, INTEGERS, type Lane, LONGS, SINGLES } from "./lanes.js";
import { fromWord, MMX, SSE, source, usingMmx, withLow, wordAt, ZERO } from "./operands.js";

/** The lane as a double that gives the right result when it is rounded to a lane of the kind `to`. */
function readLane(vector: V128, from: Lane, to: Lane, index: number): F64 {
  if (from === INTEGERS) return vector.laneI32(index).toF64();
  if (from === LONGS) return (to === SINGLES ? vector.laneI64(index).toF32() : vector.laneI64(index)).toF64();
  return from === SINGLES ? vector.laneF32(index).toF64() : vector.laneF64(index);
}

/** A number that does not fit an integer gives the least one, which WebAssembly does only for negative numbers. */
function writeLane(vector: V128, lane: Lane, index: number, value: F64, truncating: boolean): V128 {
  if (lane === SINGLES) return vector.withF32(index, value.toF32());
  if (lane === DOUBLES) return vector.withF64(index, value);
  const rounded = truncating ? value : value.nearest();
  const limit = 2 ** (8 * lane.bytes - 1);
  const fits = rounded.lt(f64(limit));
  if (lane === LONGS) return vector.withI64(index, select(fits, rounded.toI64(), i64(-limit)));
  return vector.withI32(index, select(fits, rounded.toI32(), -limit));
}

/** Converts the first `count` lanes. The rest of the result is zero. */
function convert({ b }: Instruction, value: V128, from: Lane, to: Lane, count: number, truncating: boolean): V128 {
  let fast = ZERO;
  for (let index = 0; index < count; index++)
    fast = writeLane(fast, to, index, readLane(value, from, to, index), truncating);
  const name = to.shape ? "convert" : to === LONGS ? "toLong" : "toInteger";
  return heedMxcsr(b, { name, from, to, count, rounding: truncating ? TOWARD_ZERO : BY_MXCSR }, value, value, fast);
}

function convertSource(insn: Instruction, from: Lane, to: Lane, count: number, truncating: boolean = false): V128 {
  return convert(insn, source(insn, SSE, count * from.bytes), from, to, count, truncating);
}

function setLow(insn: Instruction, value: V128, bytes: number): void {
  SSE.set(insn, insn.regField, withLow(SSE.get(insn, insn.regField), value, bytes));
}

export function packed(from: Lane, to: Lane, truncating: boolean = false): Handler {
  const count = 16 / Math.max(from.bytes, to.bytes);
  return (insn) => SSE.set(insn, insn.regField, convertSource(insn, from, to, count, truncating));
}

export function scalar(from: Lane, to: Lane): Handler {
  return (insn) => setLow(insn, convertSource(insn, from, to, 1), to.bytes);
}

function generalLane({ generalSize }: Instruction): Lane {
  return generalSize === 8 ? LONGS : INTEGERS;
}

export function fromGeneral(to: Lane): Handler {
  return (insn) => {
    const from = generalLane(insn);
    setLow(insn, convert(insn, fromWord(insn.read(from.bytes)), from, to, 1, false), to.bytes);
  };
}

export function toGeneral(from: Lane, truncating: boolean = false): Handler {
  return (insn) => {
    const to = generalLane(insn);
    insn.registers.set(insn.regField, to.bytes, wordAt(convertSource(insn, from, to, 1, truncating), to.bytes));
  };
}

export function fromMmx(to: Lane): Handler {
  const handler: Handler = (insn) =>
    setLow(insn, convert(insn, source(insn, MMX), INTEGERS, to, 2, false), 2 * to.bytes);
  return (insn) => (insn.isRegister ? usingMmx(handler) : handler)(insn);
}

export function toMmx(from: Lane, truncating: boolean = false): Handler {
  return usingMmx((insn) => MMX.set(insn, insn.regField, convertSource(insn, from, INTEGERS, 2, truncating)));
}
