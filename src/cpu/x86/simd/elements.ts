/** Inserting, extracting, widening and choosing single lanes. */

import { type I32, I64, type V128 } from "../../ir/values.js";
import { type Handler, type Instruction, registerOnly } from "../instruction.js";
import { XMM } from "../layout.js";
import type { Size, Word } from "../word.js";
import { SHAPES } from "./lanes.js";
import { blend, combine, pickLanes, SSE, selector, source, type Unit, wordAt, ZERO } from "./operands.js";

/** Filled with zeros. */
function elementOf(vector: V128, size: Size, lane: number): Word {
  if (size === 4 || size === 8) return wordAt(vector, size, lane);
  return size === 2
    ? vector.laneI16(lane)
    : vector
        .laneI16(lane >> 1)
        .shrU(8 * (lane & 1))
        .and(0xff);
}

function withElement(vector: V128, size: Size, lane: number, value: Word): V128 {
  if (value instanceof I64) return vector.withI64(lane, value);
  if (size === 1) return pickLanes(vector, (value as I32).splat(), 1, (byte) => (byte === lane ? 16 : byte));
  return size === 2 ? vector.withI16(lane, value) : vector.withI32(lane, value);
}

function chosenLane(insn: Instruction, unit: Unit, size: Size): number {
  return selector(insn, Math.log2(unit.bytes / size));
}

/** The pinsr instructions. Without a size, REX.W chooses between 4 and 8. */
export function insert(unit: Unit, fixedSize?: Size): Handler {
  return (insn) => {
    const size = fixedSize ?? insn.generalSize;
    const lane = chosenLane(insn, unit, size);
    // A register is read as a whole, so that no number means AH.
    const value = insn.read(insn.isRegister && size < 4 ? 4 : size);
    unit.set(insn, insn.regField, withElement(unit.get(insn, insn.regField), size, lane, value));
  };
}

/** The pextr instructions of SSE4.1, and extractps. Sizes are as for `insert`. */
export function extract(fixedSize?: Size): Handler {
  return (insn) => {
    const size = fixedSize ?? insn.generalSize;
    const value = elementOf(SSE.get(insn, insn.regField), size, chosenLane(insn, SSE, size));
    insn.write(value, insn.isRegister && size < 4 ? 4 : size);
  };
}

/** The older encoding, whose operands are the other way round. */
export function pextrw(unit: Unit): Handler {
  return registerOnly((insn) =>
    insn.registers.set(insn.regField, 4, unit.get(insn, insn.rmField).laneI16(chosenLane(insn, unit, 2))),
  );
}

export function insertps(insn: Instruction): void {
  const control = insn.fetchByte();
  const value = source(insn, SSE, 4).laneF32(insn.isRegister ? control >> 6 : 0);
  const inserted = SSE.get(insn, insn.regField).withF32((control >> 4) & 3, value);
  SSE.set(insn, insn.regField, mixLanes(inserted, ZERO, 4, control));
}

/** Takes the lanes whose bits are set in `mask` from `ifSet`. */
export function mixLanes(ifClear: V128, ifSet: V128, width: number, mask: number): V128 {
  return pickLanes(ifClear, ifSet, width, (lane) => lane + (((mask >> lane) & 1) * 16) / width);
}

export function blendByImmediate(width: 2 | 4 | 8): Handler {
  return combine(SSE, (left, right, insn) => mixLanes(left, right, width, selector(insn, 16 / width)));
}

/** The signs of XMM0's lanes choose. */
export function blendBySigns(width: 1 | 4 | 8): Handler {
  return combine(SSE, (left, right, { b }) => blend(ZERO.binary(`${SHAPES[width]}.gt_s`, b.get(XMM[0])), right, left));
}

const WIDENINGS = ["i16x8.extend_low_i8x16", "i32x4.extend_low_i16x8", "i64x2.extend_low_i32x4"] as const;

/** pmovsx and pmovzx, between lanes of so many bytes. */
export function widen(sign: "s" | "u", from: number, to: number): Handler {
  const steps = WIDENINGS.slice(Math.log2(from), Math.log2(to));
  const widened = (value: V128): V128 => steps.reduce((narrow, step) => narrow.unary(`${step}_${sign}`), value);
  return combine(SSE, (_, value) => widened(value), (16 * from) / to);
}
