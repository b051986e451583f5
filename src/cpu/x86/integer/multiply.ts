/** Multiplication. */

import { I64 } from "../../ir/values.js";
import type { Instruction } from "../instruction.js";
import { EAX, EDX } from "../layout.js";
import { AH } from "../registers.js";
import { signedAs, signFill, unsignedAs, type Word } from "../word.js";
import { upperProduct } from "./double-width.js";

/** The register that holds the upper half of a product or dividend, and then the remainder. */
export function upperRegister({ size }: Instruction): number {
  return size === 1 ? AH : EDX;
}

export function setPair(insn: Instruction, lower: Word, upper: Word): void {
  insn.registers.set(EAX, insn.size, lower);
  insn.registers.set(upperRegister(insn), insn.size, upper);
}

/** Multiplies sign-extended operands and sets the flags. Returns the lower and upper halves. */
function signedProduct(insn: Instruction, left: Word, right: Word): [Word, Word] {
  const product = left.mul(right);
  const lower = insn.signExtend(product);
  let upper: Word;
  if (left instanceof I64) upper = upperProduct(left, right as I64, true);
  else upper = insn.size === 4 ? signedAs(8, left).mul(signedAs(8, right)).high() : product.shrS(8 * insn.size);
  const overflow = upper.ne(signFill(lower));
  insn.flags.setResult(lower, overflow, overflow);
  return [lower, upper];
}

export function mul(insn: Instruction): void {
  const { size } = insn;
  const left = unsignedAs(8, insn.registers.unsigned(EAX, size));
  const right = unsignedAs(8, insn.readUnsigned());
  const product = left.mul(right);
  const upper: Word = size === 8 ? upperProduct(left, right, false) : product.shrU(8 * size).low();
  const overflow = upper.ne(0);
  setPair(insn, insn.flags.setResult(insn.signExtend(unsignedAs(size, product)), overflow, overflow), upper);
}

export function imul(insn: Instruction): void {
  setPair(insn, ...signedProduct(insn, insn.registers.signed(EAX, insn.size), insn.read()));
}

export function imulReg(insn: Instruction): void {
  insn.writeReg(signedProduct(insn, insn.readReg(), insn.read())[0]);
}

export function imulImmediate(insn: Instruction): void {
  const factor = insn.shortenedImmediate(insn.opcode !== 0x69);
  insn.writeReg(signedProduct(insn, insn.read(), factor)[0]);
}
