/** Jumps, calls and returns to another code segment, which may hold code of another width. */

import { joinAddress } from "../../base/address.js";
import { Fault } from "../../base/trap.js";
import { type HostFunction, hostFunction, type Machine } from "../../ir/host-function.js";
import { I32, I64, select } from "../../ir/values.js";
import { isCanonical } from "../addressing.js";
import { NT } from "../eflags.js";
import type { Instruction } from "../instruction.js";
import { BASE, BITS, CS, descriptorCacheOf, ESP, SS, SYSTEM_FLAGS } from "../layout.js";
import { getSelector, type X86Owner } from "../segment-state.js";
import { halves, low, unsignedAs, type Word } from "../word.js";
import { fetchArgumentBytes, returnOffset } from "./control.js";
import { type FarPointer, loadThroughOwner, PRIVILEGE, readPointer, selectorOf } from "./segments.js";
import { replaceEflags } from "./status.js";

/** In a descriptor's upper word. */
const PRESENT_CODE = 0x9800;
const LONG_CODE = 0x200000;

/** An offset past the limit faults before CS changes, but after any fault in the segment itself. */
function enterThroughOwner(machine: Machine<X86Owner>, selector: number, lower: number, upper: number): number {
  const target = machine.context.owner.describeSelector(selector & 0xffff);
  if (target !== undefined && (target.high & PRESENT_CODE) === PRESENT_CODE) {
    const isWithin = target.high & LONG_CODE ? isCanonical(joinAddress(lower, upper)) : lower >>> 0 <= target.limit;
    if (!isWithin) throw new Fault("protection");
  }
  return loadThroughOwner(machine, CS, selector);
}

/** A return, unlike a jump, changes to the privilege level in its selector, and user code can only stay at its own. */
function returnThroughOwner(machine: Machine<X86Owner>, selector: number, lower: number, upper: number): number {
  if ((selector & PRIVILEGE) !== PRIVILEGE) throw new Fault("protection", selector & 0xfffc);
  return enterThroughOwner(machine, selector, lower, upper);
}

const jumpToSegment = hostFunction("x86.jumpToSegment", enterThroughOwner);
const returnToSegment = hostFunction("x86.returnToSegment", returnThroughOwner);

/** Loads both CS and, from the upper half of `selectors`, SS; or neither. */
const returnWithStack = hostFunction<X86Owner>("x86.returnWithStack", (machine, selectors, lower, upper) => {
  const oldCode = getSelector(machine.context, CS);
  returnThroughOwner(machine, selectors, lower, upper);
  try {
    return loadThroughOwner(machine, SS, selectors >>> 16);
  } catch (fault) {
    loadThroughOwner(machine, CS, oldCode);
    throw fault;
  }
});

function enter(insn: Instruction, transfer: HostFunction, { selector, offset }: FarPointer): void {
  insn.b.callHost(transfer, low(selector), ...halves(insn.zeroExtend(offset)));
  insn.b.endRun();
}

function continueAt(insn: Instruction, offset: Word): void {
  const { b } = insn;
  const linear = low(insn.zeroExtend(offset)).add(b.loadState(I32, descriptorCacheOf(CS) + BASE));
  if (!(offset instanceof I64)) b.jump(linear);
  else b.jump(select(b.loadState(I32, descriptorCacheOf(CS) + BITS).eq(64), offset as I64, linear.toI64U()));
}

function jmp(insn: Instruction, target: FarPointer): void {
  enter(insn, jumpToSegment, target);
  continueAt(insn, target.offset);
}

function call(insn: Instruction, target: FarPointer): void {
  insn.storeTo(SS, insn.stackOffset(-insn.size), selectorOf(insn, CS));
  insn.storeTo(SS, insn.stackOffset(-2 * insn.size), returnOffset(insn));
  enter(insn, jumpToSegment, target);
  insn.moveStack(-2 * insn.size);
  continueAt(insn, target.offset);
}

function fetchPointer(insn: Instruction): FarPointer {
  return { offset: insn.immediate(), selector: insn.immediate(2) };
}

export function jmpDirect(insn: Instruction): void {
  jmp(insn, fetchPointer(insn));
}

export function jmpIndirect(insn: Instruction): void {
  jmp(insn, readPointer(insn));
}

export function callDirect(insn: Instruction): void {
  call(insn, fetchPointer(insn));
}

export function callIndirect(insn: Instruction): void {
  call(insn, readPointer(insn));
}

function peekPointer(insn: Instruction): FarPointer {
  return { offset: insn.peek(0), selector: insn.peek(insn.size, 2) };
}

export function ret(insn: Instruction): void {
  const dropped = fetchArgumentBytes(insn);
  const target = peekPointer(insn);
  enter(insn, returnToSegment, target);
  insn.moveStack(dropped.add(2 * insn.size));
  continueAt(insn, target.offset);
}

/** In 64-bit code it also takes the stack pointer and SS from the stack. */
export function iret(insn: Instruction): void {
  const { b, size } = insn;
  b.trapIf(b.loadState(I32, SYSTEM_FLAGS).and(NT), "protection");
  const eflags = insn.peek(2 * size);
  const { selector, offset } = peekPointer(insn);
  if (insn.isLong) {
    const top = insn.zeroExtend(insn.peek(3 * size));
    const selectors = selector.and(0xffff).or(insn.peek(4 * size, 2).shl(16));
    enter(insn, returnWithStack, { selector: selectors, offset });
    insn.registers.set(ESP, 8, unsignedAs(8, top));
  } else {
    enter(insn, returnToSegment, { selector, offset });
    insn.moveStack(3 * size);
  }
  replaceEflags(insn, eflags);
  continueAt(insn, offset);
}
