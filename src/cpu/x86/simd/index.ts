/** The vector instructions that follow 0F: MMX, SSE, SSE2 and SSE3. */

import { type Handler, memoryOnly } from "../instruction.js";
import * as convert from "./conversions.js";
import * as elements from "./elements.js";
import * as floats from "./floats.js";
import { DOUBLES, type FloatLane, INTEGERS, SINGLES } from "./lanes.js";
import * as moves from "./moves.js";
import { MMX, SSE, UNALIGNED, usingMmx } from "./operands.js";
import * as packed from "./packed.js";
import { bothUnits, NONE, opcodeMap, type Row } from "./rows.js";

export { emms, stateGroup } from "./control.js";
export { simd3a, simd38 } from "./three-byte.js";

const TRUNCATING = true;

/** The pd and ps forms of SSE3. */
function laterFloats(make: (lane: FloatLane) => Handler): Row {
  return [NONE, make(DOUBLES), NONE, make(SINGLES)];
}

/** The ps, pd, ss and sd forms. */
function allFloats(make: (lane: FloatLane, count: number) => Handler): Row {
  return [make(SINGLES, 4), make(DOUBLES, 2), make(SINGLES, 1), make(DOUBLES, 1)];
}

function twice(handler: Handler): Row {
  return [handler, handler];
}

function binary(name: packed.BinaryName): Row {
  return bothUnits((unit) => packed.binary(unit, name));
}

function shift(name: packed.ShiftName): Row {
  return bothUnits((unit) => packed.shiftByVector(unit, name));
}

function interleave(width: number, half: number): Row {
  return bothUnits((unit) => moves.interleave(unit, width, half));
}

function toIntegers(truncating: boolean): Row {
  const formats = [SINGLES, DOUBLES];
  return [convert.toMmx, convert.toGeneral].flatMap((make) => formats.map((from) => make(from, truncating)));
}

// biome-ignore format: a table
function makeRow(opcode: number): Row {
  switch (opcode) {
    case 0x10: return [...twice(moves.loadWhole(SSE, UNALIGNED)), moves.loadScalar(4), moves.loadScalar(8)];
    case 0x11: return [...twice(moves.storeWhole(SSE, UNALIGNED)), moves.storeScalar(4), moves.storeScalar(8)];
    case 0x12: return [moves.loadLowHalf, memoryOnly(moves.loadLowHalf), moves.duplicate(4, 0), moves.duplicate(8, 0)];
    case 0x13: return twice(moves.storeHalf(0));
    case 0x14: return [moves.interleave(SSE, 4, 0), moves.interleave(SSE, 8, 0)];
    case 0x15: return [moves.interleave(SSE, 4, 1), moves.interleave(SSE, 8, 1)];
    case 0x16: return [moves.loadHighHalf, memoryOnly(moves.loadHighHalf), moves.duplicate(4, 1)];
    case 0x17: return twice(moves.storeHalf(1));
    case 0x28: return twice(moves.loadWhole(SSE));
    case 0x29: return twice(moves.storeWhole(SSE));
    case 0x2a: return [convert.fromMmx, convert.fromGeneral].flatMap((make) => [make(SINGLES), make(DOUBLES)]);
    case 0x2b: return twice(memoryOnly(moves.storeWhole(SSE)));
    case 0x2c: return toIntegers(TRUNCATING);
    case 0x2d: return toIntegers(!TRUNCATING);
    case 0x2e: return [floats.compareIntoFlags("ucomi", SINGLES), floats.compareIntoFlags("ucomi", DOUBLES)];
    case 0x2f: return [floats.compareIntoFlags("comi", SINGLES), floats.compareIntoFlags("comi", DOUBLES)];
    case 0x50: return [moves.gatherSigns(SSE, "i32x4.bitmask"), moves.gatherSigns(SSE, "i64x2.bitmask")];
    case 0x51: return allFloats(floats.squareRoot);
    case 0x52: return [floats.reciprocal(4, true), NONE, floats.reciprocal(1, true)];
    case 0x53: return [floats.reciprocal(4, false), NONE, floats.reciprocal(1, false)];
    case 0x54: return twice(packed.binary(SSE, "and"));
    case 0x55: return twice(packed.andNot(SSE));
    case 0x56: return twice(packed.binary(SSE, "or"));
    case 0x57: return twice(packed.xor(SSE));
    case 0x58: return allFloats((lane, count) => floats.arithmetic("add", lane, count));
    case 0x59: return allFloats((lane, count) => floats.arithmetic("mul", lane, count));
    case 0x5a: return [convert.packed, convert.scalar].flatMap((make) => [make(SINGLES, DOUBLES), make(DOUBLES, SINGLES)]);
    case 0x5b: return [convert.packed(INTEGERS, SINGLES), convert.packed(SINGLES, INTEGERS),
      convert.packed(SINGLES, INTEGERS, TRUNCATING)];
    case 0x5c: return allFloats((lane, count) => floats.arithmetic("sub", lane, count));
    case 0x5d: return allFloats((lane, count) => floats.extreme("min", lane, count));
    case 0x5e: return allFloats((lane, count) => floats.arithmetic("div", lane, count));
    case 0x5f: return allFloats((lane, count) => floats.extreme("max", lane, count));
    case 0x60: return interleave(1, 0);
    case 0x61: return interleave(2, 0);
    case 0x62: return interleave(4, 0);
    case 0x63: return bothUnits((unit) => packed.pack(unit, "i8x16.narrow_i16x8_s"));
    case 0x64: return binary("i8x16.gt_s");
    case 0x65: return binary("i16x8.gt_s");
    case 0x66: return binary("i32x4.gt_s");
    case 0x67: return bothUnits((unit) => packed.pack(unit, "i8x16.narrow_i16x8_u"));
    case 0x68: return interleave(1, 1);
    case 0x69: return interleave(2, 1);
    case 0x6a: return interleave(4, 1);
    case 0x6b: return bothUnits((unit) => packed.pack(unit, "i16x8.narrow_i32x4_s"));
    case 0x6c: return [NONE, moves.interleave(SSE, 8, 0)];
    case 0x6d: return [NONE, moves.interleave(SSE, 8, 1)];
    case 0x6e: return bothUnits(moves.loadGeneral);
    case 0x6f: return [...bothUnits(moves.loadWhole), moves.loadWhole(SSE, UNALIGNED)];
    case 0x70: return [usingMmx(moves.permute(MMX, 2)), moves.permute(SSE, 4), moves.permute(SSE, 2, 4),
      moves.permute(SSE, 2)];
    case 0x71: return bothUnits((unit) => packed.narrowShiftGroup(unit, "i16x8"));
    case 0x72: return bothUnits((unit) => packed.narrowShiftGroup(unit, "i32x4"));
    case 0x73: return bothUnits(packed.wideShiftGroup);
    case 0x74: return binary("i8x16.eq");
    case 0x75: return binary("i16x8.eq");
    case 0x76: return binary("i32x4.eq");
    case 0x7c: return laterFloats((lane) => floats.horizontal("add", lane));
    case 0x7d: return laterFloats((lane) => floats.horizontal("sub", lane));
    case 0x7e: return [...bothUnits(moves.storeGeneral), moves.loadQuadword];
    case 0x7f: return [...bothUnits(moves.storeWhole), moves.storeWhole(SSE, UNALIGNED)];
    case 0xc2: return allFloats(floats.compare);
    case 0xc3: return [moves.movnti];
    case 0xc4: return bothUnits((unit) => elements.insert(unit, 2));
    case 0xc5: return bothUnits(elements.pextrw);
    case 0xc6: return [moves.shuffle(4), moves.shuffle(8)];
    case 0xd0: return laterFloats(floats.addSubtract);
    case 0xd1: return shift("i16x8.shr_u");
    case 0xd2: return shift("i32x4.shr_u");
    case 0xd3: return shift("i64x2.shr_u");
    case 0xd4: return binary("i64x2.add");
    case 0xd5: return binary("i16x8.mul");
    case 0xd6: return [NONE, moves.storeQuadword, usingMmx(moves.movq2dq), usingMmx(moves.movdq2q)];
    case 0xd7: return bothUnits((unit) => moves.gatherSigns(unit, "i8x16.bitmask"));
    case 0xd8: return binary("i8x16.sub_sat_u");
    case 0xd9: return binary("i16x8.sub_sat_u");
    case 0xda: return binary("i8x16.min_u");
    case 0xdb: return binary("and");
    case 0xdc: return binary("i8x16.add_sat_u");
    case 0xdd: return binary("i16x8.add_sat_u");
    case 0xde: return binary("i8x16.max_u");
    case 0xdf: return bothUnits(packed.andNot);
    case 0xe0: return binary("i8x16.avgr_u");
    case 0xe1: return shift("i16x8.shr_s");
    case 0xe2: return shift("i32x4.shr_s");
    case 0xe3: return binary("i16x8.avgr_u");
    case 0xe4: return bothUnits((unit) => packed.multiplyHigh(unit, "u"));
    case 0xe5: return bothUnits((unit) => packed.multiplyHigh(unit, "s"));
    case 0xe6: return [NONE, convert.packed(DOUBLES, INTEGERS, TRUNCATING), convert.packed(INTEGERS, DOUBLES),
      convert.packed(DOUBLES, INTEGERS)];
    case 0xe7: return bothUnits((unit) => memoryOnly(moves.storeWhole(unit)));
    case 0xe8: return binary("i8x16.sub_sat_s");
    case 0xe9: return binary("i16x8.sub_sat_s");
    case 0xea: return binary("i16x8.min_s");
    case 0xeb: return binary("or");
    case 0xec: return binary("i8x16.add_sat_s");
    case 0xed: return binary("i16x8.add_sat_s");
    case 0xee: return binary("i16x8.max_s");
    case 0xef: return bothUnits(packed.xor);
    case 0xf0: return [NONE, NONE, NONE, memoryOnly(moves.loadWhole(SSE, UNALIGNED))];
    case 0xf1: return shift("i16x8.shl");
    case 0xf2: return shift("i32x4.shl");
    case 0xf3: return shift("i64x2.shl");
    case 0xf4: return bothUnits((unit) => packed.multiplyEven(unit, "u"));
    case 0xf5: return binary("i32x4.dot_i16x8_s");
    case 0xf6: return bothUnits(packed.psadbw);
    case 0xf7: return bothUnits(moves.storeMasked);
    case 0xf8: return binary("i8x16.sub");
    case 0xf9: return binary("i16x8.sub");
    case 0xfa: return binary("i32x4.sub");
    case 0xfb: return binary("i64x2.sub");
    case 0xfc: return binary("i8x16.add");
    case 0xfd: return binary("i16x8.add");
    case 0xfe: return binary("i32x4.add");
    default: return [];
  }
}

export const simd: Handler = opcodeMap(makeRow);
