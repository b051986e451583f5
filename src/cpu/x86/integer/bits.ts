/** Testing, finding and reordering bits. */

import { type I32, i32, select } from "../../translator/values.js";
import { type Instruction, illegal } from "../instruction.js";
import { zeroExtend } from "../registers.js";

const TEST = 0;
const SET = 1;
const RESET = 2;

/** bt, bts, btr and btc. */
function testBit(insn: Instruction, operation: number, index: I32): void {
  const position = index.and(8 * insn.size - 1);
  const value = operation === TEST ? insn.read() : insn.readForUpdate();
  insn.flags.setCarry(value.shrU(position).and(1));
  if (operation === TEST) return;
  const bit = i32(1).shl(position);
  insn.write(operation === SET ? value.or(bit) : operation === RESET ? value.and(bit.not()) : value.xor(bit));
}

export function testByRegister(insn: Instruction): void {
  const index = insn.readReg();
  // In memory the index is signed and reaches beyond the operand.
  if (!insn.isRegister) insn.offset = zeroExtend(insn.offset.add(index.shrS(3).and(-insn.size)), insn.addressSize);
  testBit(insn, (insn.opcode >> 3) & 3, index);
}

export function testByImmediate(insn: Instruction): void {
  if (insn.reg < 4) illegal(insn);
  else testBit(insn, insn.reg & 3, insn.immediate(1));
}

/** With a rep prefix these are tzcnt and lzcnt only on processors that advertise them. */
function scan(insn: Instruction, find: (value: I32) => I32): void {
  const value = insn.readUnsigned();
  insn.flags.setResult(value);
  insn.writeReg(select(value, find(value), insn.readReg()));
}

export function bsf(insn: Instruction): void {
  scan(insn, (value) => value.ctz());
}

export function bsr(insn: Instruction): void {
  scan(insn, (value) => value.clz().xor(31));
}

export function bswap({ registers, rmField, size }: Instruction): void {
  registers.set(rmField, size, registers.unsigned(rmField, size).byteSwap());
}
