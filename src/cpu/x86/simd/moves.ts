/** Moving vectors, and rearranging their lanes. */

import { type I32, known, type V128 } from "../../ir/values.js";
import { WRITE } from "../../memory/guest-memory.js";
import type { VECTOR_TO_I32 } from "../../wasm/opcodes.js";
import { linearAddress } from "../addressing.js";
import { type Handler, type Instruction, memoryOnly, registerOnly } from "../instruction.js";
import { DS, EDI } from "../layout.js";
import { vectorOf } from "./lanes.js";
import {
  blend,
  combine,
  fromWord,
  immediateByte,
  MMX,
  pickLanes,
  SSE,
  selector,
  source,
  store,
  type Unit,
  withLow,
  wordAt,
  ZERO,
} from "./operands.js";

export function loadWhole(unit: Unit, aligned: boolean = true): Handler {
  return (insn) => unit.set(insn, insn.regField, source(insn, unit, unit.bytes, aligned));
}

export function storeWhole(unit: Unit, aligned: boolean = true): Handler {
  return (insn) => {
    if (insn.isRegister) unit.set(insn, insn.rmField, unit.get(insn, insn.regField));
    else store(insn, unit.get(insn, insn.regField), unit.bytes, aligned);
  };
}

/** movss and movsd, which clear the other lanes only when loading from memory. */
export function loadScalar(bytes: number): Handler {
  return combine(SSE, (old, value, insn) => (insn.isRegister ? withLow(old, value, bytes) : value), bytes);
}

export function storeScalar(bytes: number): Handler {
  return (insn) => {
    const value = SSE.get(insn, insn.regField);
    if (insn.isRegister) SSE.set(insn, insn.rmField, withLow(SSE.get(insn, insn.rmField), value, bytes));
    else store(insn, value, bytes);
  };
}

/** movlps and movhlps. */
export const loadLowHalf = combine(
  SSE,
  (old, value, insn) => old.withF64(0, value.laneF64(insn.isRegister ? 1 : 0)),
  8,
);

/** movhps and movlhps. */
export const loadHighHalf = combine(SSE, (old, value) => old.withF64(1, value.laneF64(0)), 8);

export function storeHalf(half: number): Handler {
  return memoryOnly((insn) => insn.b.store64(insn.address(8, WRITE), SSE.get(insn, insn.regField).laneI64(half)));
}

function lowHalf(value: V128): V128 {
  return withLow(ZERO, value, 8);
}

export function loadQuadword(insn: Instruction): void {
  const value = source(insn, SSE, 8);
  SSE.set(insn, insn.regField, insn.isRegister ? lowHalf(value) : value);
}

export function storeQuadword(insn: Instruction): void {
  if (insn.isRegister) SSE.set(insn, insn.rmField, lowHalf(SSE.get(insn, insn.regField)));
  else store(insn, SSE.get(insn, insn.regField), 8);
}

export const movq2dq = registerOnly((insn) => SSE.set(insn, insn.regField, lowHalf(MMX.get(insn, insn.rmField))));
export const movdq2q = registerOnly((insn) => MMX.set(insn, insn.regField, SSE.get(insn, insn.rmField)));

/** movd, and movq with REX.W. */
export function loadGeneral(unit: Unit): Handler {
  return (insn) => unit.set(insn, insn.regField, fromWord(insn.read(insn.generalSize)));
}

export function storeGeneral(unit: Unit): Handler {
  return (insn) => insn.write(wordAt(unit.get(insn, insn.regField), insn.generalSize), insn.generalSize);
}

export const movnti = memoryOnly((insn) =>
  insn.write(insn.registers.get(insn.regField, insn.generalSize), insn.generalSize),
);

/** movddup, movsldup and movshdup: each pair of lanes gets its first or its second twice. */
export function duplicate(width: 4 | 8, which: 0 | 1): Handler {
  const choose = (lane: number): number => (lane & ~1) + which;
  return combine(SSE, (_, value) => pickLanes(value, value, width, choose), width === 8 ? 8 : 16);
}

/** pmovmskb, movmskps and movmskpd. */
export function gatherSigns(unit: Unit, reduction: keyof typeof VECTOR_TO_I32): Handler {
  return registerOnly((insn) => {
    const signs = unit.get(insn, insn.rmField).reduce(reduction);
    insn.registers.set(insn.regField, 4, unit === MMX ? signs.and(0xff) : signs);
  });
}

/** maskmovq and maskmovdqu. */
export function storeMasked(unit: Unit): Handler {
  return registerOnly((insn) => {
    const { b } = insn;
    const offset = insn.registers.unsigned(EDI, insn.addressSize);
    const address = linearAddress(insn, insn.segmentOr(DS), offset, unit.bytes, WRITE);
    const chosen = ZERO.binary("i8x16.gt_s", unit.get(insn, insn.rmField));
    const value = unit.get(insn, insn.regField);
    if (unit === MMX) b.store64(address, blend(chosen, value, b.load64(address).splat()).laneI64(0));
    else b.storeV128(address, blend(chosen, value, b.loadV128(address)));
  });
}

/** The punpck and unpck instructions: `half` is 0 for the low lanes and 1 for the high. */
export function interleave(unit: Unit, width: number, half: number): Handler {
  const first = (half * unit.bytes) / 2 / width;
  return combine(
    unit,
    (left, right) => pickLanes(left, right, width, (lane) => first + (lane >> 1) + (lane & 1) * (16 / width)),
    unit === MMX && half === 0 ? 4 : unit.bytes,
  );
}

/** The pshuf instructions: the immediate reorders four lanes from `first` on, and any others are copied. */
export function permute(unit: Unit, width: number, first: number = 0): Handler {
  const isMoved = (lane: number): boolean => lane >> 2 === first >> 2;
  const byNumber = (value: V128, order: number): V128 =>
    pickLanes(value, value, width, (lane) => (isMoved(lane) ? first + ((order >> (2 * (lane & 3))) & 3) : lane));
  /** For a template, which serves every order. A multiplication shifts each word by a count of its own. */
  const byValue = (value: V128, order: I32): V128 => {
    const laneOf = (byte: number): number => Math.floor(byte / width);
    const shifts = vectorOf(2, (word) => (isMoved(laneOf(2 * word)) ? 0x4000 >> (2 * (laneOf(2 * word) & 3)) : 0));
    const chosen = order.mul(0x10001).splat().binary("i16x8.mul", shifts).shift("i16x8.shr_u", 14);
    const offsets = chosen.binary(
      "i16x8.mul",
      vectorOf(2, () => width * 0x101),
    );
    const starts = vectorOf(1, (byte) => (isMoved(laneOf(byte)) ? first * width + (byte % width) : byte));
    return value.binary("i8x16.swizzle", starts.binary("i8x16.add", offsets));
  };
  return combine(unit, (_, value, insn) => {
    const order = immediateByte(insn);
    const fixed = known(order);
    return fixed === undefined ? byValue(value, order) : byNumber(value, fixed);
  });
}

/** pshufb. An index with its top bit set gives zero. */
export function permuteBytes(unit: Unit): Handler {
  const meaningful = vectorOf(1, () => 0x80 | (unit.bytes - 1));
  return combine(unit, (value, indices) => value.binary("i8x16.swizzle", indices.binary("and", meaningful)));
}

/** shufps and shufpd: the low half comes from the destination and the high half from the source. */
export function shuffle(width: number): Handler {
  const count = 16 / width;
  return (insn) => {
    const order = selector(insn, width === 8 ? 2 : 8);
    const choose = (lane: number): number => ((order >> ((lane * count) / 2)) % count) + (lane < count / 2 ? 0 : count);
    SSE.set(insn, insn.regField, pickLanes(SSE.get(insn, insn.regField), source(insn, SSE), width, choose));
  };
}
