/** Adjustments for binary-coded decimal arithmetic. */

import { type I32, select } from "../../ir/values.js";
import type { Instruction } from "../instruction.js";
import { EAX } from "../layout.js";
import { AH } from "../registers.js";

function lowDigitOverflowed({ registers, flags }: Instruction): I32 {
  return registers.get(EAX).and(15).gtU(9).or(flags.adjust());
}

function adjustPacked(insn: Instruction, sign: 1 | -1): void {
  const { registers, flags } = insn;
  const old = registers.unsigned(EAX, 1);
  const low = lowDigitOverflowed(insn);
  const high = old.gtU(0x99).or(flags.carry());
  const halfway = old.add(low.mul(6 * sign));
  const result = halfway.add(high.mul(0x60 * sign)).extend8();
  registers.set(EAX, 1, flags.setResult(result, high.or(halfway.gtU(0xff)), 0, low));
}

function adjustUnpacked(insn: Instruction, sign: 1 | -1): void {
  const { registers, flags } = insn;
  const overflowed = lowDigitOverflowed(insn);
  const result = registers
    .get(EAX)
    .add(select(overflowed, 0x106 * sign, 0))
    .and(0xff0f);
  registers.set(EAX, 2, result);
  flags.setResult(result.extend8(), overflowed, 0, overflowed);
}

export function daa(insn: Instruction): void {
  adjustPacked(insn, 1);
}

export function das(insn: Instruction): void {
  adjustPacked(insn, -1);
}

export function aaa(insn: Instruction): void {
  adjustUnpacked(insn, 1);
}

export function aas(insn: Instruction): void {
  adjustUnpacked(insn, -1);
}

export function aam(insn: Instruction): void {
  const { b, registers, flags } = insn;
  const radix = insn.fetchByte();
  if (radix === 0) {
    b.trap("divide");
    return;
  }
  const value = registers.unsigned(EAX, 1);
  registers.set(AH, 1, value.divU(radix));
  registers.set(EAX, 1, flags.setResult(value.remU(radix).extend8()));
}

export function aad(insn: Instruction): void {
  const { registers, flags } = insn;
  const value = registers.get(AH, 1).mul(insn.fetchByte()).add(registers.get(EAX, 1));
  registers.set(EAX, 2, flags.setResult(value.extend8()).and(0xff));
}
