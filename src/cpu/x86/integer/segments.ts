/** Instructions that load or examine selectors. What a selector means is for the owner to say. */

import { hostFunction, type Machine } from "../../ir/host-function.js";
import { I32, i32, select } from "../../ir/values.js";
import { READ } from "../../memory/guest-memory.js";
import { type Handler, type Instruction, illegal } from "../instruction.js";
import { CS, descriptorCacheOf, FS, GS, SELECTOR, SS, STEPPED, STEPPING } from "../layout.js";
import { updateMode } from "../mode.js";
import type { X86Owner } from "../segment-state.js";
import { low, type Word } from "../word.js";

export interface FarPointer {
  readonly selector: Word;
  readonly offset: Word;
}

export const PRIVILEGE = 3;

export function loadThroughOwner(machine: Machine<X86Owner>, segment: number, selector: number): number {
  machine.context.owner.loadSegment(segment, selector & 0xffff);
  updateMode(machine);
  return 0;
}

const loadSegment = hostFunction("x86.loadSegment", loadThroughOwner);

/** The load can fail, so it comes after the instruction's memory accesses and before its register writes. */
function load({ b }: Instruction, segment: number, selector: Word): void {
  b.callHost(loadSegment, segment, low(selector));
  if (segment < FS) b.endRun();
}

/** No single-step trap comes between a load of SS and the next instruction, which is expected to load ESP. */
function loadAlone(insn: Instruction, segment: number, selector: Word): void {
  load(insn, segment, selector);
  if (segment === SS && insn.b.hasMode(STEPPING)) insn.b.set(STEPPED, 0);
}

export function selectorOf({ b }: Instruction, segment: number): I32 {
  return b.loadState(I32, descriptorCacheOf(segment) + SELECTOR);
}

export function moveTo(insn: Instruction): void {
  if (insn.reg === CS || insn.reg > GS) illegal(insn);
  else loadAlone(insn, insn.reg, insn.read(2));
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
    loadAlone(insn, segment, insn.peek(0, 2));
    insn.moveStack(insn.size);
  };
}

export function readPointer(insn: Instruction): FarPointer {
  const address = insn.address(insn.size + 2, READ, insn.size);
  return { offset: insn.load(address, insn.size), selector: insn.load(address.add(insn.size), 2) };
}

/** lds, les, lfs, lgs and lss. */
export function loadPointer(segment: number): Handler {
  return (insn) => {
    const { selector, offset } = readPointer(insn);
    load(insn, segment, selector);
    insn.writeReg(offset);
  };
}

export function arpl(insn: Instruction): void {
  const selector = insn.readForUpdate(2);
  const wanted = insn.readReg().and(PRIVILEGE);
  const raised = selector.and(PRIVILEGE).ltU(wanted);
  insn.write(select(raised, selector.and(~PRIVILEGE).or(wanted), selector), 2);
  insn.flags.setZero(raised);
}

const PROPERTIES = ["visible", "high", "limit", "readable", "writable"] as const;

const querySegment = hostFunction<X86Owner>(
  "x86.querySegment",
  ({ context }, selector, property) => {
    const description = context.owner.describeSelector(selector);
    const field = PROPERTIES[property];
    if (!description) return 0;
    return field === "visible" ? 1 : Number(description[field]) | 0;
  },
  { usesRegisters: false },
);

function query({ b }: Instruction, selector: I32, property: (typeof PROPERTIES)[number]): I32 {
  return b.callHost(querySegment, selector, i32(PROPERTIES.indexOf(property)));
}

function loadField(insn: Instruction, field: "high" | "limit", mask: number): void {
  const selector = insn.readUnsigned(2);
  const visible = query(insn, selector, "visible");
  insn.registers.setIf(visible, insn.regField, insn.size, query(insn, selector, field).and(mask));
  insn.flags.setZero(visible);
}

export function lar(insn: Instruction): void {
  loadField(insn, "high", 0x00ffff00);
}

export function lsl(insn: Instruction): void {
  loadField(insn, "limit", -1);
}

export function verr(insn: Instruction): void {
  insn.flags.setZero(query(insn, insn.readUnsigned(2), "readable"));
}

export function verw(insn: Instruction): void {
  insn.flags.setZero(query(insn, insn.readUnsigned(2), "writable"));
}
