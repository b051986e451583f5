/** Packed integer arithmetic and logic, alike for MMX and SSE2. */

import type { VECTOR_BINARY, VECTOR_SHIFT } from "../../translator/opcodes.js";
import { type I32, type Int, i32, select, type V128 } from "../../translator/values.js";
import { group, type Handler, registerOnly } from "../instruction.js";
import { combine, MMX, pickLanes, SSE, type Unit, ZERO } from "./operands.js";

export type BinaryName = keyof typeof VECTOR_BINARY;

export function binary(unit: Unit, name: BinaryName): Handler {
  return combine(unit, (left, right) => left.binary(name, right));
}

export function andNot(unit: Unit): Handler {
  return combine(unit, (left, right) => right.binary("andnot", left));
}

export function xor(unit: Unit): Handler {
  return combine(unit, (left, right) => (left === right ? ZERO : left.binary("xor", right)));
}

export function pack(unit: Unit, name: BinaryName): Handler {
  return combine(unit, (left, right) => {
    if (unit !== MMX) return left.binary(name, right);
    const both = left.withI64(1, right.laneI64(0));
    return both.binary(name, both);
  });
}

export function multiplyHigh(unit: Unit, sign: "s" | "u"): Handler {
  return combine(unit, (left, right) => {
    const low = left.binary(`i32x4.extmul_low_i16x8_${sign}`, right);
    const high = left.binary(`i32x4.extmul_high_i16x8_${sign}`, right);
    return pickLanes(low, high, 2, (lane) => 2 * lane + 1);
  });
}

export function pmuludq(unit: Unit): Handler {
  const evenLanes = (value: V128): V128 => pickLanes(value, value, 4, (lane) => (2 * lane) & 3);
  return combine(unit, (left, right) => evenLanes(left).binary("i64x2.extmul_low_i32x4_u", evenLanes(right)));
}

export function psadbw(unit: Unit): Handler {
  return combine(unit, (left, right) => {
    const distances = left.binary("i8x16.sub_sat_u", right).binary("or", right.binary("i8x16.sub_sat_u", left));
    const sums = distances.unary("i16x8.extadd_pairwise_i8x16_u").unary("i32x4.extadd_pairwise_i16x8_u");
    return sums.binary("i32x4.add", sums.shift("i64x2.shl", 32)).shift("i64x2.shr_u", 32);
  });
}

export type ShiftName = keyof typeof VECTOR_SHIFT;

/** Counts do not wrap: one of the lane's width or more shifts everything out. */
function shifted(value: V128, name: ShiftName, low: I32, high: Int): V128 {
  const greatest = Number.parseInt(name.slice(1), 10) - 1;
  const tooLarge = low.and(~greatest).or(high);
  if (name.endsWith("_s")) return value.shift(name, select(tooLarge, greatest, low));
  return select(tooLarge, ZERO, value.shift(name, low));
}

export function shiftByVector(unit: Unit, name: ShiftName): Handler {
  return combine(unit, (value, count) => shifted(value, name, count.laneI32(0), count.laneI32(1)));
}

function changeRm(unit: Unit, change: (value: V128, count: number) => V128): Handler {
  return registerOnly((insn) => unit.set(insn, insn.rmField, change(unit.get(insn, insn.rmField), insn.fetchByte())));
}

function shiftByImmediate(unit: Unit, name: ShiftName): Handler {
  return changeRm(unit, (value, count) => shifted(value, name, i32(count), 0));
}

function shiftBytes(direction: 1 | -1): Handler {
  return changeRm(SSE, (value, count) =>
    pickLanes(value, ZERO, 1, (lane) => Math.min((lane + direction * count) >>> 0, 16)),
  );
}

const NONE = undefined;

export function narrowShiftGroup(unit: Unit, shape: "i16x8" | "i32x4"): Handler {
  const by = (name: "shr_u" | "shr_s" | "shl"): Handler => shiftByImmediate(unit, `${shape}.${name}`);
  return group(NONE, NONE, by("shr_u"), NONE, by("shr_s"), NONE, by("shl"));
}

export function wideShiftGroup(unit: Unit): Handler {
  const [psrldq, pslldq] = unit === SSE ? [shiftBytes(1), shiftBytes(-1)] : [];
  const [psrlq, psllq] = [shiftByImmediate(unit, "i64x2.shr_u"), shiftByImmediate(unit, "i64x2.shl")];
  return group(NONE, NONE, psrlq, psrldq, NONE, NONE, psllq, pslldq);
}
