/** Conversions among 32-bit integers, singles and doubles. */

import { type F64, f64, select, type V128 } from "../../translator/values.js";
import type { Handler, Instruction } from "../instruction.js";
import { heedMxcsr } from "./exact.js";
import { INTEGER_INDEFINITE, INTEGERS, type Lane, SINGLES } from "./lanes.js";
import { MMX, SSE, source, usingMmx, withLow, ZERO } from "./operands.js";

/** A double holds any lane exactly. */
function readLane(vector: V128, lane: Lane, index: number): F64 {
  if (lane === INTEGERS) return vector.laneI32(index).toF64();
  return lane === SINGLES ? vector.laneF32(index).toF64() : vector.laneF64(index);
}

function writeLane(vector: V128, lane: Lane, index: number, value: F64, truncating: boolean): V128 {
  if (lane === SINGLES) return vector.withF32(index, value.toF32());
  if (lane !== INTEGERS) return vector.withF64(index, value);
  const rounded = truncating ? value : value.nearest();
  return vector.withI32(index, select(rounded.lt(f64(2 ** 31)), rounded.toI32(), INTEGER_INDEFINITE));
}

/** Converts the first `count` lanes. The rest of the result is zero. */
function convert({ b }: Instruction, value: V128, from: Lane, to: Lane, count: number, truncating: boolean): V128 {
  let quick = ZERO;
  for (let index = 0; index < count; index++)
    quick = writeLane(quick, to, index, readLane(value, from, index), truncating);
  const name = to !== INTEGERS ? "convert" : truncating ? "truncate" : "round";
  return heedMxcsr(b, { name, from, to, count }, value, value, quick);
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

export function fromGeneral(to: Lane): Handler {
  return (insn) => setLow(insn, convert(insn, ZERO.withI32(0, insn.read(4)), INTEGERS, to, 1, false), to.bytes);
}

export function toGeneral(from: Lane, truncating: boolean = false): Handler {
  return (insn) => insn.registers.set(insn.regField, 4, convertSource(insn, from, INTEGERS, 1, truncating).laneI32(0));
}

export function fromMmx(to: Lane): Handler {
  const handler: Handler = (insn) =>
    setLow(insn, convert(insn, source(insn, MMX), INTEGERS, to, 2, false), 2 * to.bytes);
  return (insn) => (insn.isRegister ? usingMmx(handler) : handler)(insn);
}

export function toMmx(from: Lane, truncating: boolean = false): Handler {
  return usingMmx((insn) => MMX.set(insn, insn.regField, convertSource(insn, from, INTEGERS, 2, truncating)));
}
