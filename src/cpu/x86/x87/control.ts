/** Instructions on the control, status and tag words, and MMX's view of the registers. */
import { SLOT_HEAD, SLOT_SIZE } from "../../float80/slot.js";
import { READ, WRITE } from "../../memory.js";
import type { Builder } from "../../translator/builder.js";
import { type HostFunction, hostFunction } from "../../translator/front-end.js";
import { stateFunction } from "../../translator/shortcut.js";
import { I32, I64, i32, select } from "../../translator/values.js";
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
import {
  ENVIRONMENT_FIELDS,
  type FieldSize,
  fsaveSize,
  resetX87,
  restoreEnvironment,
  restoreFsave,
  saveEnvironment,
  saveFsave,
} from "./state.js";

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

export const fninit = stateFunction(resetX87);

/** An instruction that moves an image of the state. Its host function takes the address and the field size. */
function imageTransfer(
  size: (fieldSize: FieldSize) => number,
  right: number,
  transfer: (state: DataView, image: Uint8Array, fieldSize: FieldSize) => void,
): ImageTransfer {
  const run = hostFunction(({ memory, context }, address, fieldSize) => {
    transfer(context.data, memory.range(address >>> 0, size(fieldSize as FieldSize), right), fieldSize as FieldSize);
    return 0;
  });
  return { size, write: right === WRITE, run };
}

export interface ImageTransfer {
  readonly size: (fieldSize: FieldSize) => number;
  readonly write: boolean;
  readonly run: HostFunction;
}

const environmentSize = (fieldSize: FieldSize): number => ENVIRONMENT_FIELDS * fieldSize;

export const fldenv = imageTransfer(environmentSize, READ, restoreEnvironment);
export const frstor = imageTransfer(fsaveSize, READ, restoreFsave);

export const fnstenv = imageTransfer(environmentSize, WRITE, (state, image, fieldSize) => {
  saveEnvironment(state, image, fieldSize);
  state.setUint32(CONTROL, state.getUint32(CONTROL, true) | EXCEPTIONS, true);
});

export const fnsave = imageTransfer(fsaveSize, WRITE, (state, image, fieldSize) => {
  image.set(saveFsave(state, fieldSize));
  resetX87(state);
});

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
