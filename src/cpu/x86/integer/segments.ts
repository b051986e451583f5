/** Instructions that load or examine selectors. What a selector means is for the owner to say. */

import { READ } from "../../memory.js";
import { type HostFunction, hostFunction, type Machine } from "../../translator/front-end.js";
import { I32, type Int, i32, select } from "../../translator/values.js";
import { Fault } from "../../trap.js";
import { NT } from "../eflags.js";
import { type Handler, type Instruction, illegal } from "../instruction.js";
import { BASE, CS, ESP, FS, GS, SELECTOR, SS, SYSTEM_FLAGS, segmentRecord } from "../layout.js";
import { updateMode } from "../mode.js";
import type { X86Owner } from "../segment-state.js";
import { fetchArgumentBytes, returnOffset } from "./control.js";
import { replaceEflags } from "./status.js";

interface FarPointer {
  readonly selector: I32;
  readonly offset: I32;
}

const PRIVILEGE = 3;
/** In a descriptor's upper word. */
const PRESENT_CODE = 0x9800;

function loadThroughOwner(machine: Machine<X86Owner>, segment: number, selector: number): number {
  machine.context.owner.loadSegment(segment, selector & 0xffff);
  updateMode(machine);
  return 0;
}

const loadSegment = hostFunction(loadThroughOwner);

/** An offset past the limit faults before CS changes, but after any fault in the segment itself. */
function enterThroughOwner(machine: Machine<X86Owner>, selector: number, offset: number): number {
  const target = machine.context.owner.describeSelector(selector & 0xffff);
  const isCode = target !== undefined && (target.high & PRESENT_CODE) === PRESENT_CODE;
  if (isCode && offset >>> 0 > target.limit) throw new Fault("protection");
  return loadThroughOwner(machine, CS, selector);
}

const jumpToSegment = hostFunction(enterThroughOwner);

/** A return, unlike a jump, changes to the privilege level in its selector, and user code can only stay at its own. */
const returnToSegment = hostFunction<X86Owner>((machine, selector, offset) => {
  if ((selector & PRIVILEGE) !== PRIVILEGE) throw new Fault("protection", selector & 0xfffc);
  return enterThroughOwner(machine, selector, offset);
});

/** The load can fail, so it comes after the instruction's memory accesses and before its register writes. */
function load({ b }: Instruction, segment: number, selector: Int): void {
  b.callHost(loadSegment, segment, selector);
  if (segment < FS) b.endRun();
}

function selectorOf({ b }: Instruction, segment: number): I32 {
  return b.loadState(I32, segmentRecord(segment) + SELECTOR);
}

export function moveTo(insn: Instruction): void {
  if (insn.reg === CS || insn.reg > GS) illegal(insn);
  else load(insn, insn.reg, insn.read(2));
}

export function moveFrom(insn: Instruction): void {
  if (insn.reg > GS) illegal(insn);
  else insn.write(selectorOf(insn, insn.reg), insn.isRegister ? insn.size : 2);
}

export function push(segment: number): Handler {
  return (insn) => insn.push(selectorOf(insn, segment));
}

export function pop(segment: number): Handler {
  return (insn) => {
    load(insn, segment, insn.peek(0, 2));
    insn.moveStack(insn.size);
  };
}

function readPointer(insn: Instruction): FarPointer {
  const address = insn.address(insn.size + 2, READ);
  return { offset: insn.load(address, insn.size), selector: insn.load(address.add(insn.size), 2) };
}

function fetchPointer(insn: Instruction): FarPointer {
  return { offset: insn.immediate(), selector: insn.immediate(2) };
}

/** lds, les, lfs, lgs and lss. */
export function loadPointer(segment: number): Handler {
  return (insn) => {
    const { selector, offset } = readPointer(insn);
    load(insn, segment, selector);
    insn.writeReg(offset);
  };
}

function continueAt(insn: Instruction, offset: I32): void {
  insn.b.jump(insn.zeroExtend(offset).add(insn.b.loadState(I32, segmentRecord(CS) + BASE)));
}

function enter(insn: Instruction, transfer: HostFunction, { selector, offset }: FarPointer): void {
  insn.b.callHost(transfer, selector, insn.zeroExtend(offset));
  insn.b.endRun();
}

function jmpFar(insn: Instruction, target: FarPointer): void {
  enter(insn, jumpToSegment, target);
  continueAt(insn, target.offset);
}

function callFar(insn: Instruction, target: FarPointer): void {
  const top = insn.registers.get(ESP);
  insn.storeTo(SS, top.sub(insn.size), selectorOf(insn, CS));
  insn.storeTo(SS, top.sub(2 * insn.size), returnOffset(insn));
  enter(insn, jumpToSegment, target);
  insn.moveStack(-2 * insn.size);
  continueAt(insn, target.offset);
}

export function jmpFarDirect(insn: Instruction): void {
  jmpFar(insn, fetchPointer(insn));
}

export function jmpFarIndirect(insn: Instruction): void {
  jmpFar(insn, readPointer(insn));
}

export function callFarDirect(insn: Instruction): void {
  callFar(insn, fetchPointer(insn));
}

export function callFarIndirect(insn: Instruction): void {
  callFar(insn, readPointer(insn));
}

/** Loads CS from the stack and pops `bytes` in all. Returns the offset to go on at. */
function popReturn(insn: Instruction, bytes: Int): I32 {
  const offset = insn.peek(0);
  enter(insn, returnToSegment, { selector: insn.peek(insn.size, 2), offset });
  insn.moveStack(bytes);
  return offset;
}

export function retFar(insn: Instruction): void {
  continueAt(insn, popReturn(insn, fetchArgumentBytes(insn).add(2 * insn.size)));
}

export function iret(insn: Instruction): void {
  insn.b.trapIf(insn.b.loadState(I32, SYSTEM_FLAGS).and(NT), "protection");
  const eflags = insn.peek(2 * insn.size);
  const offset = popReturn(insn, 3 * insn.size);
  replaceEflags(insn, eflags);
  continueAt(insn, offset);
}

export function arpl(insn: Instruction): void {
  const selector = insn.readForUpdate(2);
  const wanted = insn.readReg().and(PRIVILEGE);
  const raised = selector.and(PRIVILEGE).ltU(wanted);
  insn.write(select(raised, selector.and(~PRIVILEGE).or(wanted), selector), 2);
  insn.flags.setZero(raised);
}

const QUESTIONS = ["visible", "high", "limit", "readable", "writable"] as const;

const answer = hostFunction<X86Owner>(
  ({ context }, selector, question) => {
    const description = context.owner.describeSelector(selector);
    const field = QUESTIONS[question];
    if (!description) return 0;
    return field === "visible" ? 1 : Number(description[field]) | 0;
  },
  { usesRegisters: false },
);

function ask({ b }: Instruction, selector: I32, question: (typeof QUESTIONS)[number]): I32 {
  return b.callHost(answer, selector, i32(QUESTIONS.indexOf(question)));
}

function loadField(insn: Instruction, field: "high" | "limit", mask: number): void {
  const selector = insn.readUnsigned(2);
  const visible = ask(insn, selector, "visible");
  insn.writeReg(select(visible, ask(insn, selector, field).and(mask), insn.readReg()));
  insn.flags.setZero(visible);
}

export function lar(insn: Instruction): void {
  loadField(insn, "high", 0x00ffff00);
}

export function lsl(insn: Instruction): void {
  loadField(insn, "limit", -1);
}

export function verr(insn: Instruction): void {
  insn.flags.setZero(ask(insn, insn.readUnsigned(2), "readable"));
}

export function verw(insn: Instruction): void {
  insn.flags.setZero(ask(insn, insn.readUnsigned(2), "writable"));
}
