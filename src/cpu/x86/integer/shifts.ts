/** Shifts and rotations. */

import { type I32, I64, i32 } from "../../translator/values.js";
import type { Instruction } from "../instruction.js";
import { ECX } from "../layout.js";
import { topBit } from "../registers.js";

/** Returns the result for a sign-extended value and a count below 32, and sets the flags. */
type Shift = (insn: Instruction, value: I32, count: I32) => I32;

const LEFT = true;
const RIGHT = false;

/** CF and OF both follow from what one step less would have given. */
function shift(insn: Instruction, left: boolean, count: I32, shiftedBy: (count: I32) => I32): I32 {
  const { flags, size } = insn;
  const result = insn.signExtend(shiftedBy(count));
  flags.changeUnlessZero(count, () => {
    const before = shiftedBy(count.sub(1));
    flags.setResult(result, left ? topBit(before, size) : before.and(1), topBit(before.xor(result), size));
  });
  return result;
}

function setRotationFlags({ flags, size }: Instruction, left: boolean, count: I32, result: I32, carry: I32): void {
  flags.changeUnlessZero(count, () => {
    flags.setCarry(carry);
    flags.setOverflow(topBit(result, size).xor(left ? carry : topBit(result.shl(1), size)));
  });
}

function rotate(left: boolean): Shift {
  return (insn, value, count) => {
    const repeated = insn.size === 4 ? value : insn.zeroExtend(value).mul(insn.size === 2 ? 0x10001 : 0x1010101);
    const result = left ? repeated.rotl(count) : repeated.rotr(count);
    setRotationFlags(insn, left, count, result, left ? result.and(1) : result.shrU(31));
    return result;
  };
}

function rotateThroughCarry(left: boolean): Shift {
  return (insn, value, count) => {
    const bits = BigInt(8 * insn.size);
    const width = 8 * insn.size + 1;
    const steps = count.remU(width);
    const rest = i32(width).sub(steps);
    const ring = insn.flags.carry().toI64U().shl(bits).or(insn.zeroExtend(value).toI64U());
    const rotated = ring.shl((left ? steps : rest).toI64U()).or(ring.shrU((left ? rest : steps).toI64U()));
    setRotationFlags(insn, left, count, rotated.low(), rotated.shrU(bits).low().and(1));
    return rotated.low();
  };
}

const shl: Shift = (insn, value, count) => shift(insn, LEFT, count, (by) => value.shl(by));
const shr: Shift = (insn, value, count) => shift(insn, RIGHT, count, (by) => insn.zeroExtend(value).shrU(by));
const sar: Shift = (insn, value, count) => shift(insn, RIGHT, count, (by) => value.shrS(by));

const SHIFTS = [rotate(LEFT), rotate(RIGHT), rotateThroughCarry(LEFT), rotateThroughCarry(RIGHT), shl, shr, shl, sar];

function shiftRm(insn: Instruction, count: I32): void {
  insn.write(SHIFTS[insn.reg](insn, insn.readForUpdate(), count.and(31)));
}

export function byOne(insn: Instruction): void {
  shiftRm(insn, i32(1));
}

export function byImmediate(insn: Instruction): void {
  shiftRm(insn, insn.immediate(1));
}

export function byCl(insn: Instruction): void {
  shiftRm(insn, insn.registers.get(ECX, 1));
}

function doubleShift(insn: Instruction, left: boolean): void {
  const count = (insn.opcode & 1 ? insn.registers.get(ECX, 1) : insn.immediate(1)).and(31);
  const value = insn.readForUpdate();
  const fill = insn.readReg();
  const shiftedBy = (by: I32): I32 => {
    if (insn.size === 2) {
      const ring = fill.shl(16).or(value.and(0xffff));
      return left ? ring.rotl(by) : ring.rotr(by);
    }
    return left ? I64.join(value, fill).shl(by.toI64U()).high() : I64.join(fill, value).shrU(by.toI64U()).low();
  };
  insn.write(shift(insn, left, count, shiftedBy));
}

export function shld(insn: Instruction): void {
  doubleShift(insn, LEFT);
}

export function shrd(insn: Instruction): void {
  doubleShift(insn, RIGHT);
}
