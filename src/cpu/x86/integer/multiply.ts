/** Multiplication and division. */

import { type I32, I64, known } from "../../translator/values.js";
import type { Instruction } from "../instruction.js";
import { EAX, EDX } from "../layout.js";
import { AH } from "../registers.js";

const MIN_32 = -(2 ** 31);
const MIN_64 = -(2n ** 63n);

/** The register that holds the upper half of a product or dividend, and then the remainder. */
function upperRegister({ size }: Instruction): number {
  return size === 1 ? AH : EDX;
}

function setPair(insn: Instruction, lower: I32, upper: I32): void {
  insn.registers.set(EAX, insn.size, lower);
  insn.registers.set(upperRegister(insn), insn.size, upper);
}

/** Multiplies sign-extended operands and sets the flags. Returns the lower and upper halves. */
function signedProduct(insn: Instruction, left: I32, right: I32): [I32, I32] {
  const product = left.mul(right);
  const lower = insn.signExtend(product);
  const upper = insn.size === 4 ? left.toI64S().mul(right.toI64S()).high() : product.shrS(8 * insn.size);
  const overflow = upper.ne(lower.shrS(31));
  insn.flags.setResult(lower, overflow, overflow);
  return [lower, upper];
}

export function mul(insn: Instruction): void {
  const left = insn.registers.unsigned(EAX, insn.size);
  const right = insn.readUnsigned();
  const wide = left.toI64U().mul(right.toI64U());
  const upper = wide.shrU(BigInt(8 * insn.size)).low();
  const overflow = upper.ne(0);
  setPair(insn, insn.flags.setResult(insn.signExtend(wide.low()), overflow, overflow), upper);
}

export function imul(insn: Instruction): void {
  setPair(insn, ...signedProduct(insn, insn.registers.signed(EAX, insn.size), insn.read()));
}

export function imulReg(insn: Instruction): void {
  insn.writeReg(signedProduct(insn, insn.readReg(), insn.read())[0]);
}

export function imulImmediate(insn: Instruction): void {
  const factor = insn.immediate(insn.opcode === 0x69 ? insn.size : 1);
  insn.writeReg(signedProduct(insn, insn.read(), factor)[0]);
}

/** For each value that `cdq` made, the one whose sign it holds: such a dividend fits in 32 bits. */
const signSources = new WeakMap<I32, I32>();

export function cdq({ registers, size }: Instruction): void {
  const value = registers.signed(EAX, size);
  const sign = value.shrS(31);
  signSources.set(sign, value);
  registers.set(EDX, size, sign);
}

/** The flags are undefined after a division. Setting them lets the translator drop the old ones. */
function finishDivision(insn: Instruction, dividend: I32, divisor: I32, quotient: I32): void {
  setPair(insn, quotient, dividend.sub(quotient.mul(divisor)));
  insn.flags.setResult(quotient);
}

export function div(insn: Instruction): void {
  const { b, registers, size } = insn;
  const divisor = insn.readUnsigned();
  const lower = registers.unsigned(EAX, size);
  const upper = registers.unsigned(upperRegister(insn), size);
  b.trapIf(divisor.leU(upper), "divide");
  const quotient =
    size === 4 && known(upper) !== 0
      ? I64.join(upper, lower).divU(divisor.toI64U()).low()
      : lower.or(upper.shl(8 * size)).divU(divisor);
  finishDivision(insn, lower, divisor, quotient);
}

export function idiv(insn: Instruction): void {
  const { b, registers, size } = insn;
  const divisor = insn.read();
  const lower = registers.unsigned(EAX, size);
  const upper = registers.signed(upperRegister(insn), size);
  b.trapIf(divisor.eqz(), "divide");
  let quotient: I32;
  if (size === 4 && signSources.get(upper) !== lower) {
    const dividend = I64.join(upper, lower);
    b.trapIf(dividend.eq(MIN_64), "divide");
    const wide = dividend.divS(divisor.toI64S());
    quotient = wide.low();
    b.trapIf(wide.ne(quotient.toI64S()), "divide");
  } else {
    const dividend = size === 4 ? lower : lower.or(upper.shl(8 * size));
    b.trapIf(dividend.eq(MIN_32).and(divisor.eq(-1)), "divide");
    quotient = dividend.divS(divisor);
    if (size !== 4) b.trapIf(quotient.ne(insn.signExtend(quotient)), "divide");
  }
  finishDivision(insn, lower, divisor, quotient);
}
