/** Instructions on the control, status and tag words, and MMX's view of the registers. */

import { stateFunction } from "../../codegen/fast-path.js";
import { SLOT_HEAD, SLOT_SIZE } from "../../float80/slot.js";
import type { Builder } from "../../ir/builder.js";
import { I32, I64, i32, select } from "../../ir/values.js";
import {
  C1,
  CONDITIONS,
  CONTROL,
  CONTROL_ALWAYS_SET,
  CONTROL_WRITABLE,
  EXCEPTIONS,
  REGISTERS,
  STATUS,
  SUMMARY,
  TOP,
  TOP_SHIFT,
  VALID,
} from "./layout.js";
import { resetX87 } from "./state.js";

function update(builder: Builder, field: number, change: (value: I32) => I32): void {
  builder.storeState(field, change(builder.loadState(I32, field)));
}

function pendingExceptions(builder: Builder): I32 {
  return builder.loadState(I32, STATUS).and(builder.loadState(I32, CONTROL).not()).and(EXCEPTIONS);
}

/** An unmasked exception is raised not by its own instruction but by the next one that waits. */
export function describeWait(builder: Builder): void {
  builder.trapIf(pendingExceptions(builder), "float");
}

export function statusWord(builder: Builder): I32 {
  const top = builder.loadState(I32, TOP).shl(TOP_SHIFT);
  return builder
    .loadState(I32, STATUS)
    .or(top)
    .or(select(pendingExceptions(builder), SUMMARY, 0));
}

export function setControlWord(builder: Builder, word: I32): void {
  builder.storeState(CONTROL, word.and(CONTROL_WRITABLE).or(CONTROL_ALWAYS_SET));
}

export function clearExceptions(builder: Builder): void {
  update(builder, STATUS, (status) => status.and(CONDITIONS));
}

export function turnStack(builder: Builder, step: number): void {
  update(builder, TOP, (top) => top.add(step).and(7));
  update(builder, STATUS, (status) => status.and(~C1));
}

export function free(builder: Builder, index: number): void {
  const physical = builder.loadState(I32, TOP).add(index).and(7);
  update(builder, VALID, (valid) => valid.and(i32(1).shl(physical).not()));
  update(builder, STATUS, (status) => status.and(~C1));
}

export const fninit = stateFunction("x87.fninit", resetX87);

export function readMmx(builder: Builder, index: number): I64 {
  return builder.loadState(I64, REGISTERS + index * SLOT_SIZE);
}

/** Takes effect at once, so it belongs after the instruction's last memory access. */
export function writeMmx(builder: Builder, index: number, value: I64): void {
  builder.storeState(REGISTERS + index * SLOT_SIZE, value);
  builder.storeState(REGISTERS + index * SLOT_SIZE + SLOT_HEAD, i32(0xffff));
}

function resetStack(builder: Builder, valid: number): void {
  builder.storeState(TOP, i32(0));
  builder.storeState(VALID, i32(valid));
}

/** The last step of every MMX instruction but `emms`. */
export function enterMmx(builder: Builder): void {
  resetStack(builder, 0xff);
}

export function describeEmms(builder: Builder): void {
  describeWait(builder);
  resetStack(builder, 0);
}
