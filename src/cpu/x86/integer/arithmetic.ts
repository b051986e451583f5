/** Addition, subtraction, comparison and logic, and the atomic instructions built on them. */

import { type I32, I64, i32, select } from "../../translator/values.js";
import type { Instruction } from "../instruction.js";
import { EAX, EBX, ECX, EDX } from "../layout.js";
import type { RegisterName } from "../registers.js";

const ADD = 0;
const OR = 1;
const ADC = 2;
const SBB = 3;
const AND = 4;
const SUB = 5;
const XOR = 6;
const CMP = 7;

/** Sets the flags, and returns the result unless the operation is CMP. */
function operate({ flags, size }: Instruction, operation: number, left: I32, right: I32): I32 | undefined {
  switch (operation) {
    case ADD:
      return flags.add(left, right, size);
    case OR:
      return flags.setResult(left.or(right));
    case ADC:
      return flags.add(left, right, size, flags.carry());
    case SBB:
      return flags.subtract(left, right, size, flags.carry());
    case AND:
      return flags.setResult(left.and(right));
    case SUB:
      return flags.subtract(left, right, size);
    case XOR:
      return flags.setResult(left.xor(right));
    default:
      flags.compare(left, right, size);
      return undefined;
  }
}

function operateOnRm(insn: Instruction, operation: number, right: I32): void {
  const result = operate(insn, operation, operation === CMP ? insn.read() : insn.readForUpdate(), right);
  if (result) insn.write(result);
}

function operateOnRegister(insn: Instruction, index: RegisterName, right: I32): void {
  const result = operate(insn, insn.opcode >> 3, insn.registers.signed(index, insn.size), right);
  if (result) insn.registers.set(index, insn.size, result);
}

export function intoRm(insn: Instruction): void {
  operateOnRm(insn, insn.opcode >> 3, insn.readReg());
}

export function intoReg(insn: Instruction): void {
  operateOnRegister(insn, insn.regField, insn.read());
}

export function intoAccumulator(insn: Instruction): void {
  operateOnRegister(insn, EAX, insn.immediate());
}

export function withImmediate(insn: Instruction): void {
  operateOnRm(insn, insn.reg, insn.immediate(insn.opcode === 0x81 ? insn.size : 1));
}

export function testReg(insn: Instruction): void {
  const { registers, size } = insn;
  const value = insn.isRegister ? registers.get(insn.rmField, size) : insn.read();
  insn.flags.setResult(insn.signExtend(value.and(registers.get(insn.regField, size))));
}

export function testAccumulator(insn: Instruction): void {
  insn.flags.setResult(insn.registers.signed(EAX, insn.size).and(insn.immediate()));
}

export function testImmediate(insn: Instruction): void {
  const mask = insn.immediate();
  insn.flags.setResult(insn.read().and(mask));
}

export function not(insn: Instruction): void {
  insn.write(insn.readForUpdate().not());
}

export function neg(insn: Instruction): void {
  insn.write(insn.flags.subtract(i32(0), insn.readForUpdate(), insn.size));
}

export function inc(insn: Instruction): void {
  insn.write(insn.flags.step(insn.readForUpdate(), 1, insn.size));
}

export function dec(insn: Instruction): void {
  insn.write(insn.flags.step(insn.readForUpdate(), -1, insn.size));
}

/** The one-byte forms of inc and dec. */
export function stepRegister({ registers, flags, opcode, rmField, size }: Instruction): void {
  registers.set(rmField, size, flags.step(registers.signed(rmField, size), opcode & 8 ? -1 : 1, size));
}

export function xadd(insn: Instruction): void {
  const old = insn.readForUpdate();
  const sum = insn.flags.add(old, insn.readReg(), insn.size);
  insn.writeReg(old);
  insn.write(sum);
}

export function cmpxchg(insn: Instruction): void {
  const { registers, size } = insn;
  const expected = registers.signed(EAX, size);
  const replacement = insn.readReg();
  const found = insn.readForUpdate();
  insn.flags.compare(expected, found, size);
  registers.set(EAX, size, found);
  insn.write(select(expected.eq(found), replacement, found));
}

export function cmpxchg8b(insn: Instruction): void {
  const { b, registers } = insn;
  const address = insn.addressForUpdate(8);
  const found = b.load64(address);
  const equal = found.eq(I64.join(registers.get(EDX), registers.get(EAX)));
  b.store64(address, select(equal, I64.join(registers.get(ECX), registers.get(EBX)), found));
  registers.set(EAX, 4, found.low());
  registers.set(EDX, 4, found.high());
  insn.flags.setZero(equal);
}
