/** Interrupts, and what user code can learn about the processor. */

import { READ } from "../../memory.js";
import { hostFunction } from "../../translator/front-end.js";
import { identify } from "../cpuid.js";
import { BOUND_RANGE, BREAKPOINT, DEBUG, OVERFLOW } from "../exceptions.js";
import { OVERFLOWED } from "../flags.js";
import { type Handler, type Instruction, REP } from "../instruction.js";
import { EAX, EBX, ECX, EDX, GENERAL, STEPPED, STEPPING } from "../layout.js";
import type { X86Owner } from "../segment-state.js";

const SYSTEM_CALL_VECTOR = 0x80;

const serveInPlace = hostFunction<X86Owner>(({ context }, number, next) =>
  context.owner.serveInPlace?.(number, next) ? 1 : 0,
);

function interrupt({ b, next }: Instruction, vector: number): void {
  // Entering the kernel clears TF, so no single-step trap follows.
  if (b.hasMode(STEPPING)) b.set(STEPPED, 0);
  else if (vector === SYSTEM_CALL_VECTOR) b.branchIf(b.callHost(serveInPlace, b.get(GENERAL[EAX]), next), next);
  if (vector === SYSTEM_CALL_VECTOR) b.trapAfter("syscall", 0, next);
  else if (vector === BREAKPOINT || vector === OVERFLOW) b.trapAfter("exception", vector, next);
  else b.trap("protection", vector * 8 + 2);
}

export function int(insn: Instruction): void {
  interrupt(insn, insn.fetchByte());
}

export function int3(insn: Instruction): void {
  interrupt(insn, BREAKPOINT);
}

export function int1({ b, next }: Instruction): void {
  b.trapAfter("exception", DEBUG, next);
}

export function into(insn: Instruction): void {
  insn.b.branchIf(insn.flags.condition(OVERFLOWED + 1), insn.next);
  interrupt(insn, OVERFLOW);
}

export function bound(insn: Instruction): void {
  const { size } = insn;
  const address = insn.address(2 * size, READ);
  const index = insn.readReg();
  const outside = index.ltS(insn.load(address, size)).or(index.gtS(insn.load(address.add(size), size)));
  insn.b.trapIf(outside, "exception", BOUND_RANGE);
}

/** A thread that pauses is waiting for another, which cannot run until this one gives up its turn. */
export function nopOrPause({ b, repeat, next }: Instruction): void {
  if (repeat === REP) b.trapAfter("budget", 0, next);
}

const answerCpuid = hostFunction(({ context: { words } }, leaf) => {
  const answer = identify(leaf >>> 0);
  for (const [position, index] of [EAX, EBX, ECX, EDX].entries()) words[GENERAL[index].offset / 4] = answer[position];
  return 0;
});

export function cpuid({ b, registers }: Instruction): void {
  b.callHost(answerCpuid, registers.get(EAX));
}

let lastTicks = 0;

/** Counts nanoseconds, and never gives the same count twice. */
const readTimeStamp = hostFunction(({ context: { words } }) => {
  lastTicks = Math.max(lastTicks + 1, Math.floor(performance.now() * 1e6));
  words[GENERAL[EAX].offset / 4] = lastTicks;
  words[GENERAL[EDX].offset / 4] = lastTicks / 2 ** 32;
  return 0;
});

export function rdtsc({ b }: Instruction): void {
  b.callHost(readTimeStamp);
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
  const address = insn.addressForUpdate(6);
  insn.store(address, 2, 0);
  insn.store(address.add(2), 4, insn.reg === 0 ? 0xfffe0000 : 0xffff0000);
}
