/** Shifts and rotations. */

import { type I32, I64, i32 } from "../../ir/values.js";
import type { Instruction } from "../instruction.js";
import { ECX } from "../layout.js";
import { low, topBit, unsignedAs, type Word } from "../word.js";
import { shiftPair } from "./double-width.js";

/** Returns the result for a sign-extended value and a count that is already masked, and sets the flags. */
type Shift = (insn: Instruction, value: Word, count: I32) => Word;

const LEFT = true;
const RIGHT = false;

function masked({ size }: Instruction, count: I32): I32 {
  return count.and(size === 8 ? 63 : 31);
}

/** CF and OF both follow from what one step less would have given. */
function shift(insn: Instruction, left: boolean, count: I32, shiftedBy: (count: Word) => Word): Word {
  const { flags, size } = insn;
  const result = insn.signExtend(shiftedBy(unsignedAs(size, count)));
  flags.changeUnlessZero(count, () => {
    const before = shiftedBy(unsignedAs(size, count.sub(1)));
    flags.setResult(result, left ? topBit(before, size) : low(before).and(1), topBit(before.xor(result), size));
  });
  return result;
}

function setRotationFlags({ flags, size }: Instruction, left: boolean, count: I32, result: Word, carry: I32): void {
  flags.changeUnlessZero(count, () => {
    flags.setCarry(carry);
    flags.setOverflow(topBit(result, size).xor(left ? carry : topBit(result.shl(1), size)));
  });
}

function rotate(left: boolean): Shift {
  return (insn, value, count) => {
    const { size } = insn;
    const repeated = size >= 4 ? value : insn.zeroExtend(value).mul(size === 2 ? 0x10001 : 0x1010101);
    const result = left ? repeated.rotl(unsignedAs(size, count)) : repeated.rotr(unsignedAs(size, count));
    setRotationFlags(insn, left, count, result, left ? low(result).and(1) : topBit(result, 4));
    return result;
  };
}

function rotateThroughCarry(left: boolean): Shift {
  return (insn, value, count) => {
    const [result, carry] = (insn.size === 8 ? rotate65Bits : rotateRing)(insn, left, value, count);
    setRotationFlags(insn, left, count, result, carry);
    return result;
  };
}

/** The operand and CF fit in one value. Returns the result and the new carry. */
function rotateRing(insn: Instruction, left: boolean, value: Word, count: I32): [Word, I32] {
  const bits = 8 * insn.size;
  const steps = count.remU(bits + 1);
  const rest = i32(bits + 1).sub(steps);
  const ring = insn.flags
    .carry()
    .toI64U()
    .shl(bits)
    .or(unsignedAs(8, insn.zeroExtend(value)));
  const rotated = ring.shl((left ? steps : rest).toI64U()).or(ring.shrU((left ? rest : steps).toI64U()));
  return [rotated.low(), rotated.shrU(bits).low().and(1)];
}

function rotate65Bits({ flags }: Instruction, left: boolean, operand: Word, count: I32): [Word, I32] {
  const value = operand as I64;
  const carry = flags.carry().toI64U();
  const fill = left ? carry.shl(63).or(value.shrU(1)) : value.shl(1).or(carry);
  const lastOut = value.shrU((left ? count.neg() : count.sub(1)).toI64U());
  return [shiftPair(value, fill, count.toI64U(), left), lastOut.low().and(1)];
}

const shl: Shift = (insn, value, count) => shift(insn, LEFT, count, (by) => value.shl(by));
const shr: Shift = (insn, value, count) => shift(insn, RIGHT, count, (by) => insn.zeroExtend(value).shrU(by));
const sar: Shift = (insn, value, count) => shift(insn, RIGHT, count, (by) => value.shrS(by));

const SHIFTS = [rotate(LEFT), rotate(RIGHT), rotateThroughCarry(LEFT), rotateThroughCarry(RIGHT), shl, shr, shl, sar];

function shiftRm(insn: Instruction, count: I32): void {
  insn.write(SHIFTS[insn.reg](insn, insn.readForUpdate(), masked(insn, count)));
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
  const count = masked(insn, insn.opcode & 1 ? insn.registers.get(ECX, 1) : insn.immediate(1));
  const value = insn.readForUpdate();
  const fill = insn.readReg();
  const shiftedBy = (by: Word): Word => {
    if (insn.size === 8) return shiftPair(value as I64, fill as I64, by as I64, left);
    if (insn.size === 2) {
      const ring = fill.shl(16).or(value.and(0xffff));
      return left ? ring.rotl(by) : ring.rotr(by);
    }
    const steps = unsignedAs(8, by);
    return left ? I64.join(low(value), low(fill)).shl(steps).high() : I64.join(low(fill), low(value)).shrU(steps).low();
  };
  insn.write(shift(insn, left, count, shiftedBy));
}

export function shld(insn: Instruction): void {
  doubleShift(insn, LEFT);
}

export function shrd(insn: Instruction): void {
  doubleShift(insn, RIGHT);
}
