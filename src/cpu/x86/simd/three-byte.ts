/** The vector instructions that follow 0F 38 and 0F 3A: SSSE3, SSE4.1 and SSE4.2. */

import { type Handler, memoryOnly } from "../instruction.js";
import { crc32 } from "./crc32.js";
import * as elements from "./elements.js";
import * as floats from "./floats.js";
import { DOUBLES, SINGLES } from "./lanes.js";
import * as moves from "./moves.js";
import { SSE } from "./operands.js";
import * as packed from "./packed.js";
import { bothUnits, NONE, opcodeMap, type Row } from "./rows.js";
import { compareStrings } from "./text.js";

// biome-ignore format: a table
function plainRow(opcode: number): Row {
  switch (opcode) {
    case 0x00: return bothUnits(moves.permuteBytes);
    case 0x01: return bothUnits((unit) => packed.horizontal(unit, 2, "i16x8.add"));
    case 0x02: return bothUnits((unit) => packed.horizontal(unit, 4, "i32x4.add"));
    case 0x03: return bothUnits((unit) => packed.horizontal(unit, 2, "i16x8.add_sat_s"));
    case 0x04: return bothUnits(packed.pmaddubsw);
    case 0x05: return bothUnits((unit) => packed.horizontal(unit, 2, "i16x8.sub"));
    case 0x06: return bothUnits((unit) => packed.horizontal(unit, 4, "i32x4.sub"));
    case 0x07: return bothUnits((unit) => packed.horizontal(unit, 2, "i16x8.sub_sat_s"));
    case 0x08: return bothUnits((unit) => packed.applySign(unit, 1));
    case 0x09: return bothUnits((unit) => packed.applySign(unit, 2));
    case 0x0a: return bothUnits((unit) => packed.applySign(unit, 4));
    case 0x0b: return bothUnits(packed.pmulhrsw);
    case 0x10: return [NONE, elements.blendBySigns(1)];
    case 0x14: return [NONE, elements.blendBySigns(4)];
    case 0x15: return [NONE, elements.blendBySigns(8)];
    case 0x17: return [NONE, packed.ptest];
    case 0x1c: return bothUnits((unit) => packed.absolute(unit, 1));
    case 0x1d: return bothUnits((unit) => packed.absolute(unit, 2));
    case 0x1e: return bothUnits((unit) => packed.absolute(unit, 4));
    case 0x20: return [NONE, elements.widen("s", 1, 2)];
    case 0x21: return [NONE, elements.widen("s", 1, 4)];
    case 0x22: return [NONE, elements.widen("s", 1, 8)];
    case 0x23: return [NONE, elements.widen("s", 2, 4)];
    case 0x24: return [NONE, elements.widen("s", 2, 8)];
    case 0x25: return [NONE, elements.widen("s", 4, 8)];
    case 0x28: return [NONE, packed.multiplyEven(SSE, "s")];
    case 0x29: return [NONE, packed.binary(SSE, "i64x2.eq")];
    case 0x2a: return [NONE, memoryOnly(moves.loadWhole(SSE))];
    case 0x2b: return [NONE, packed.binary(SSE, "i16x8.narrow_i32x4_u")];
    case 0x30: return [NONE, elements.widen("u", 1, 2)];
    case 0x31: return [NONE, elements.widen("u", 1, 4)];
    case 0x32: return [NONE, elements.widen("u", 1, 8)];
    case 0x33: return [NONE, elements.widen("u", 2, 4)];
    case 0x34: return [NONE, elements.widen("u", 2, 8)];
    case 0x35: return [NONE, elements.widen("u", 4, 8)];
    case 0x37: return [NONE, packed.binary(SSE, "i64x2.gt_s")];
    case 0x38: return [NONE, packed.binary(SSE, "i8x16.min_s")];
    case 0x39: return [NONE, packed.binary(SSE, "i32x4.min_s")];
    case 0x3a: return [NONE, packed.binary(SSE, "i16x8.min_u")];
    case 0x3b: return [NONE, packed.binary(SSE, "i32x4.min_u")];
    case 0x3c: return [NONE, packed.binary(SSE, "i8x16.max_s")];
    case 0x3d: return [NONE, packed.binary(SSE, "i32x4.max_s")];
    case 0x3e: return [NONE, packed.binary(SSE, "i16x8.max_u")];
    case 0x3f: return [NONE, packed.binary(SSE, "i32x4.max_u")];
    case 0x40: return [NONE, packed.binary(SSE, "i32x4.mul")];
    case 0x41: return [NONE, packed.phminposuw];
    case 0xf0: return [NONE, NONE, NONE, (insn) => crc32(insn, 1)];
    case 0xf1: return [NONE, NONE, NONE, crc32];
    default: return [];
  }
}

// biome-ignore format: a table
function rowWithImmediate(opcode: number): Row {
  switch (opcode) {
    case 0x08: return [NONE, floats.round(SINGLES, 4)];
    case 0x09: return [NONE, floats.round(DOUBLES, 2)];
    case 0x0a: return [NONE, floats.round(SINGLES, 1)];
    case 0x0b: return [NONE, floats.round(DOUBLES, 1)];
    case 0x0c: return [NONE, elements.blendByImmediate(4)];
    case 0x0d: return [NONE, elements.blendByImmediate(8)];
    case 0x0e: return [NONE, elements.blendByImmediate(2)];
    case 0x0f: return bothUnits(packed.palignr);
    case 0x14: return [NONE, elements.extract(1)];
    case 0x15: return [NONE, elements.extract(2)];
    case 0x16: return [NONE, elements.extract()];
    case 0x17: return [NONE, elements.extract(4)];
    case 0x20: return [NONE, elements.insert(SSE, 1)];
    case 0x21: return [NONE, elements.insertps];
    case 0x22: return [NONE, elements.insert(SSE)];
    case 0x40: return [NONE, floats.dotProduct(SINGLES)];
    case 0x41: return [NONE, floats.dotProduct(DOUBLES)];
    case 0x42: return [NONE, packed.mpsadbw];
    case 0x60: return [NONE, compareStrings("explicit", "mask")];
    case 0x61: return [NONE, compareStrings("explicit", "index")];
    case 0x62: return [NONE, compareStrings("implicit", "mask")];
    case 0x63: return [NONE, compareStrings("implicit", "index")];
    default: return [];
  }
}

export const simd38: Handler = opcodeMap(plainRow);
export const simd3a: Handler = opcodeMap(rowWithImmediate);
