/** Packed integer arithmetic and logic, alike for MMX and SSE. */

import { type I32, type Int, i32, known, select, type V128 } from "../../ir/values.js";
import type { VECTOR_BINARY, VECTOR_SHIFT } from "../../wasm/opcodes.js";
import { CF, ZF } from "../eflags.js";
import { group, type Handler, type Instruction, registerOnly } from "../instruction.js";
import { SHAPES, vectorOf } from "./lanes.js";
import {
  combine,
  deinterleave,
  immediateByte,
  joinHalves,
  MMX,
  pickLanes,
  SSE,
  source,
  type Unit,
  ZERO,
} from "./operands.js";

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
    const both = joinHalves(left, right);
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

/** pmuludq and pmuldq. */
export function multiplyEven(unit: Unit, sign: "s" | "u"): Handler {
  const evenLanes = (value: V128): V128 => pickLanes(value, value, 4, (lane) => (2 * lane) & 3);
  return combine(unit, (left, right) => evenLanes(left).binary(`i64x2.extmul_low_i32x4_${sign}`, evenLanes(right)));
}

/** Only the least number squared saturates in WebAssembly. On x86 it wraps. */
export function pmulhrsw(unit: Unit): Handler {
  const least = vectorOf(2, () => 0x8000);
  return combine(unit, (left, right) => {
    const overflows = left.binary("i16x8.max_s", right).binary("i16x8.eq", least);
    return left.binary("i16x8.q15mulr_sat_s", right).binary("xor", overflows);
  });
}

export function pmaddubsw(unit: Unit): Handler {
  const upperProducts = (left: V128, right: V128): V128 =>
    left.shift("i16x8.shr_u", 8).binary("i16x8.mul", right.shift("i16x8.shr_s", 8));
  return combine(unit, (left, right) => {
    const lowerProducts = upperProducts(left.shift("i16x8.shl", 8), right.shift("i16x8.shl", 8));
    return lowerProducts.binary("i16x8.add_sat_s", upperProducts(left, right));
  });
}

export function absolute(unit: Unit, width: 1 | 2 | 4): Handler {
  return combine(unit, (_, value) => value.unary(`${SHAPES[width]}.abs`));
}

/** The psign instructions. */
export function applySign(unit: Unit, width: 1 | 2 | 4): Handler {
  const shape = SHAPES[width];
  return combine(unit, (value, signs) => {
    const negative = ZERO.binary(`${shape}.gt_s`, signs);
    const signed = value.binary("xor", negative).binary(`${shape}.sub`, negative);
    return signed.binary("andnot", signs.binary(`${shape}.eq`, ZERO));
  });
}

/** Combines neighbouring lanes: first those of the destination, then those of the source. */
export function horizontal(unit: Unit, width: number, name: BinaryName): Handler {
  return combine(unit, (left, right) => {
    const first = unit === MMX ? joinHalves(left, right) : left;
    const [evens, odds] = deinterleave(first, right, width);
    return evens.binary(name, odds);
  });
}

export function phminposuw(insn: Instruction): void {
  const value = source(insn, SSE);
  let least = value;
  for (const distance of [4, 2, 1]) {
    least = least.binary(
      "i16x8.min_u",
      pickLanes(least, least, 2, (lane) => lane ^ distance),
    );
  }
  const position = least.binary("i16x8.eq", value).reduce("i16x8.bitmask").ctz();
  SSE.set(insn, insn.regField, ZERO.withI32(0, least.laneI16(0).or(position.shl(16))));
}

export function ptest(insn: Instruction): void {
  const [mask, value] = [SSE.get(insn, insn.regField), source(insn, SSE)];
  const noneInside = value.binary("and", mask).reduce("any_true").eqz();
  const noneOutside = value.binary("andnot", mask).reduce("any_true").eqz();
  insn.flags.setWord(noneInside.mul(ZF).or(noneOutside.mul(CF)));
}

function distances(left: V128, right: V128): V128 {
  return left.binary("i8x16.sub_sat_u", right).binary("or", right.binary("i8x16.sub_sat_u", left));
}

/** How far four bytes of the source are from those at each of eight places in the destination. */
export const mpsadbw = combine(SSE, (left, right, insn) => {
  const control = insn.fetchByte();
  const terms = [0, 1, 2, 3].map((byte) => {
    const places = pickLanes(left, left, 1, (lane) => (control & 4) + byte + (lane & 7));
    const sought = pickLanes(right, right, 1, () => 4 * (control & 3) + byte);
    return distances(places, sought).unary("i16x8.extend_low_i8x16_u");
  });
  return terms.reduce((sum, term) => sum.binary("i16x8.add", term));
});

export function psadbw(unit: Unit): Handler {
  return combine(unit, (left, right) => {
    const sums = distances(left, right).unary("i16x8.extadd_pairwise_i8x16_u").unary("i32x4.extadd_pairwise_i16x8_u");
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

function changeRm(unit: Unit, change: (value: V128, count: I32) => V128): Handler {
  return registerOnly((insn) =>
    unit.set(insn, insn.rmField, change(unit.get(insn, insn.rmField), immediateByte(insn))),
  );
}

function shiftByImmediate(unit: Unit, name: ShiftName): Handler {
  return changeRm(unit, (value, count) => shifted(value, name, count, 0));
}

const BYTE_NUMBERS = vectorOf(1, (lane) => lane);

/** Byte `n` of the result is byte `n + distance` of the value, or zero. */
function slide(value: V128, distance: I32): V128 {
  const fixed = known(distance);
  if (fixed !== undefined) return pickLanes(value, ZERO, 1, (lane) => Math.min((lane + fixed) >>> 0, 16));
  const offsets = distance.and(0xff).mul(0x01010101).splat();
  return value.binary("i8x16.swizzle", BYTE_NUMBERS.binary("i8x16.add", offsets));
}

function shiftBytes(direction: 1 | -1): Handler {
  return changeRm(SSE, (value, count) => slide(value, select(count.ltU(16), count, 16).mul(direction)));
}

/** Shifts the destination and the source to the right as one number. */
export function palignr(unit: Unit): Handler {
  return combine(unit, (upper, lower, insn) => {
    const count = insn.fetchByte();
    if (unit === MMX) return slide(joinHalves(lower, upper), i32(count));
    return count < 16 ? pickLanes(lower, upper, 1, (lane) => lane + count) : slide(upper, i32(count - 16));
  });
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
