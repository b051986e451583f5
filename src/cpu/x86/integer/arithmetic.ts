/** Addition, subtraction, comparison and logic, and the atomic instructions built on them. */

import { I64, select } from "../../ir/values.js";
import { WRITE } from "../../memory/guest-memory.js";
import type { Instruction } from "../instruction.js";
import { EAX, EBX, ECX, EDX } from "../layout.js";
import type { RegisterName } from "../registers.js";
import { low, unsignedAs, type Word } from "../word.js";

const ADD = 0;
const OR = 1;
const ADC = 2;
const SBB = 3;
const AND = 4;
const SUB = 5;
const XOR = 6;
const CMP = 7;

/** Sets the flags, and returns the result unless the operation is CMP. */
function operate({ flags, size }: Instruction, operation: number, left: Word, right: Word): Word | undefined {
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

function operateOnRm(insn: Instruction, operation: number, right: Word): void {
  const result = operate(insn, operation, operation === CMP ? insn.read() : insn.readForUpdate(), right);
  if (result) insn.write(result);
}

function operateOnRegister(insn: Instruction, index: RegisterName, right: Word): void {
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
  operateOnRm(insn, insn.reg, insn.shortenedImmediate(insn.opcode !== 0x81));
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
  insn.write(insn.flags.subtract(unsignedAs(insn.size, 0), insn.readForUpdate(), insn.size));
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
  const equal = expected.eq(found);
  if (registers.clearsUpperHalf(size)) registers.setIf(equal.eqz(), EAX, size, found);
  else registers.set(EAX, size, found);
  if (insn.isRegister && registers.clearsUpperHalf(size)) registers.setIf(equal, insn.rmField, size, replacement);
  else insn.write(select(equal, replacement, found));
}

/** cmpxchg8b and cmpxchg16b. */
export function cmpxchgPair(insn: Instruction): void {
  (insn.size === 8 ? cmpxchg16b : cmpxchg8b)(insn);
}

function cmpxchg8b(insn: Instruction): void {
  const { b, registers } = insn;
  const address = insn.addressForUpdate(8);
  const found = b.load64(address);
  const equal = found.eq(I64.join(registers.get(EDX), registers.get(EAX)));
  b.store64(address, select(equal, I64.join(registers.get(ECX), registers.get(EBX)), found));
  for (const [index, half] of [
    [EAX, found.low()],
    [EDX, found.high()],
  ] as const) {
    if (registers.clearsUpperHalf(4)) registers.setIf(equal.eqz(), index, 4, half);
    else registers.set(index, 4, half);
  }
  insn.flags.setZero(equal);
}

function cmpxchg16b(insn: Instruction): void {
  const { b, registers } = insn;
  const address = insn.address(16, WRITE);
  b.trapIf(low(address).and(15), "protection");
  b.probeWrite(address, 16);
  const lower = b.load64(address);
  const upper = b.load64(address.add(8));
  const equal = lower.eq(registers.get(EAX, 8)).and(upper.eq(registers.get(EDX, 8)));
  b.store64(address, select(equal, registers.get(EBX, 8), lower));
  b.store64(address.add(8), select(equal, registers.get(ECX, 8), upper));
  registers.set(EAX, 8, lower);
  registers.set(EDX, 8, upper);
  insn.flags.setZero(equal);
}
