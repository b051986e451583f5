/** Testing, finding and reordering bits. */

import { type Instruction, illegal } from "../instruction.js";
import { low, nonZero, signedAs, unsignedAs, type Word, zeroExtend } from "../word.js";

const TEST = 0;
const SET = 1;
const RESET = 2;

/** bt, bts, btr and btc. */
function testBit(insn: Instruction, operation: number, index: Word): void {
  const position = index.and(8 * insn.size - 1);
  const value = operation === TEST ? insn.read() : insn.readForUpdate();
  insn.flags.setCarry(low(value.shrU(position)).and(1));
  if (operation === TEST) return;
  const bit = unsignedAs(insn.size, 1).shl(position);
  insn.write(operation === SET ? value.or(bit) : operation === RESET ? value.and(bit.not()) : value.xor(bit));
}

export function testByRegister(insn: Instruction): void {
  const index = insn.readReg();
  // In memory the index is signed and reaches beyond the operand.
  if (!insn.isRegister) {
    const { offset, size, addressSize } = insn;
    insn.offset = zeroExtend(offset.add(signedAs(addressSize, index.shrS(3).and(-size))), addressSize);
  }
  testBit(insn, (insn.opcode >> 3) & 3, index);
}

export function testByImmediate(insn: Instruction): void {
  if (insn.reg < 4) illegal(insn);
  else testBit(insn, insn.reg & 3, insn.shortenedImmediate(true));
}

/** With a rep prefix these are tzcnt and lzcnt only on processors that advertise them. */
function scan(insn: Instruction, find: (value: Word) => Word): void {
  const value = insn.readUnsigned();
  insn.flags.setResult(value);
  insn.registers.setIf(nonZero(value), insn.regField, insn.size, find(value));
}

export function bsf(insn: Instruction): void {
  scan(insn, (value) => value.ctz());
}

export function bsr(insn: Instruction): void {
  scan(insn, (value) => value.clz().xor(insn.size === 8 ? 63 : 31));
}

export function popcnt(insn: Instruction): void {
  const value = insn.readUnsigned();
  insn.writeReg(value.popcnt());
  insn.flags.setOnlyZero(value.eqz());
}

export function bswap({ registers, rmField, size }: Instruction): void {
  registers.set(rmField, size, registers.unsigned(rmField, size).byteSwap());
}
