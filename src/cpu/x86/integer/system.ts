/** Interrupts, and what user code can learn about the processor. */

import { highHalf, joinAddress } from "../../base/address.js";
import { type HostFunction, hostFunction } from "../../ir/host-function.js";
import { READ } from "../../memory/guest-memory.js";
import { identify } from "../cpuid.js";
import { BOUND_RANGE, BREAKPOINT, INT1, OVERFLOW, READ_TIME_STAMP, SYSCALL_INSTRUCTION } from "../exceptions.js";
import { OVERFLOWED } from "../flags.js";
import { setRegister } from "../general-state.js";
import type { Handler, Instruction } from "../instruction.js";
import { EAX, EBX, ECX, EDX, R11, STEPPED, STEPPING } from "../layout.js";
import type { X86Owner } from "../segment-state.js";
import { currentEflags } from "./status.js";

const SYSTEM_CALL_VECTOR = 0x80;

const [serveInPlace, serveLongInPlace] = [false, true].map((isLong) =>
  hostFunction<X86Owner>(isLong ? "x86.syscall" : "x86.int80", ({ context }, number, nextLow, nextHigh) =>
    context.owner.serveInPlace?.(number, joinAddress(nextLow, nextHigh), isLong) ? 1 : 0,
  ),
);

function offerInPlace({ b, registers, next }: Instruction, serve: HostFunction): void {
  b.branchIf(b.callHost(serve, registers.get(EAX), next, highHalf(next)), next);
}

function interrupt(insn: Instruction, vector: number): void {
  const { b, next } = insn;
  // Entering the kernel clears TF, so no single-step trap follows.
  if (b.hasMode(STEPPING)) b.set(STEPPED, 0);
  else if (vector === SYSTEM_CALL_VECTOR) offerInPlace(insn, serveInPlace);
  if (vector === SYSTEM_CALL_VECTOR) b.trapAfter("syscall", 0, next);
  else if (vector === BREAKPOINT || vector === OVERFLOW) b.trapAfter("exception", vector, next);
  else b.trap("protection", vector * 8 + 2);
}

export function syscall(insn: Instruction): void {
  const { b, registers, next } = insn;
  registers.set(ECX, 8, b.at64(next));
  registers.set(R11, 8, currentEflags(insn));
  if (b.hasMode(STEPPING)) b.set(STEPPED, 0);
  else offerInPlace(insn, serveLongInPlace);
  b.trapAfter("syscall", SYSCALL_INSTRUCTION, next);
}

export function int(insn: Instruction): void {
  interrupt(insn, insn.fetchByte());
}

export function int3(insn: Instruction): void {
  interrupt(insn, BREAKPOINT);
}

export function int1({ b, next }: Instruction): void {
  b.trapAfter("exception", INT1, next);
}

export function into(insn: Instruction): void {
  insn.b.branchIf(insn.flags.condition(OVERFLOWED + 1), insn.next);
  interrupt(insn, OVERFLOW);
}

export function bound(insn: Instruction): void {
  const { size } = insn;
  const address = insn.address(2 * size, READ, size);
  const index = insn.readReg();
  const outside = index.ltS(insn.load(address, size)).or(insn.load(address.add(size), size).ltS(index));
  insn.b.trapIf(outside, "exception", BOUND_RANGE);
}

/** A thread that pauses is waiting for another, which cannot run until this one gives up its turn. */
export function pause({ b, next }: Instruction): void {
  b.trapAfter("budget", 0, next);
}

const runCpuid = hostFunction("x86.cpuid", ({ context }, leaf, subleaf, is64Bit) => {
  const values = identify(leaf >>> 0, subleaf, is64Bit !== 0);
  for (const [position, index] of [EAX, EBX, ECX, EDX].entries()) setRegister(context, index, values[position]);
  return 0;
});

export function cpuid({ b, registers }: Instruction): void {
  b.callHost(runCpuid, registers.get(EAX), registers.get(ECX), Number(b.is64Bit));
}

/** Only the owner knows the time, and it can count the instructions run only once the CPU has stopped. */
export function rdtsc({ b, next }: Instruction): void {
  b.trapAfter("exception", READ_TIME_STAMP, next);
}

/** No system tables exist here, so the instructions that reveal them give fixed, plausible values. */
function storeWord(value: number): Handler {
  return (insn) => insn.write(value, insn.isRegister ? insn.size : 2);
}

export const sldt = storeWord(0);
export const str = storeWord(0x40);
export const smsw = storeWord(0x80050033);

/** sgdt and sidt. */
export function storeTableRegister(insn: Instruction): void {
  const baseSize = insn.isLong ? 8 : 4;
  const address = insn.addressForUpdate(2 + baseSize, 2);
  insn.store(address, 2, 0);
  insn.store(address.add(2), baseSize, insn.reg === 0 ? -0x20000 : -0x10000);
}
