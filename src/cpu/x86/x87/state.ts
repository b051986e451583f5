/** The x87's state as the images that programs, signal frames and core files hold. */
import { INTEL_EXTENDED } from "../../float80/formats.js";
import { readSlot, SLOT_SIZE, writeSlot } from "../../float80/slot.js";
import {
  CONTROL,
  CONTROL_ALWAYS_SET,
  CONTROL_WRITABLE,
  EXCEPTIONS,
  LAST_ADDRESS,
  LAST_ADDRESS_HIGH,
  LAST_OPCODE,
  LAST_OPERAND,
  LAST_OPERAND_HIGH,
  OPCODE_BITS,
  REGISTERS,
  RESERVED_HALF,
  STATUS,
  STATUS_KEPT,
  SUMMARY,
  TAG,
  TOP,
  TOP_SHIFT,
  VALID,
} from "./layout.js";

export { X87_END, X87_START } from "./layout.js";

const INITIAL_CONTROL = 0x37f;

/** The environment is seven fields, each as wide as the instruction's operand size. */
export type FieldSize = 2 | 4;
export const ENVIRONMENT_FIELDS = 7;
const REGISTER_IMAGE_SIZE = 10;

/** As `fninit`, which keeps the contents of the registers. */
export function resetX87(state: DataView): void {
  restoreWords(state, INITIAL_CONTROL, 0, 0);
  restoreLastInstruction(state, 0, 0, 0);
}

/** The flags of the exceptions that have occurred and are not masked. */
export function pendingX87Exceptions(state: DataView): number {
  return state.getUint32(STATUS, true) & ~state.getUint32(CONTROL, true) & EXCEPTIONS;
}

/** The offset of ST(index). */
export function stackSlot(state: DataView, index: number): number {
  return REGISTERS + ((state.getUint32(TOP, true) + index) & 7) * SLOT_SIZE;
}

function saveEnvironment(state: DataView, image: Uint8Array, fieldSize: FieldSize): void {
  const view = viewOf(image);
  const fields = [
    RESERVED_HALF | state.getUint32(CONTROL, true),
    RESERVED_HALF | statusWord(state),
    RESERVED_HALF | tagWord(state),
    state.getUint32(LAST_ADDRESS, true),
    state.getUint32(LAST_OPCODE, true) << 16,
    state.getUint32(LAST_OPERAND, true),
    RESERVED_HALF,
  ];
  for (const [index, field] of fields.entries()) {
    if (fieldSize === 4) view.setUint32(4 * index, field, true);
    else view.setUint16(2 * index, field, true);
  }
}

function restoreEnvironment(state: DataView, image: Uint8Array, fieldSize: FieldSize): void {
  const view = viewOf(image);
  const field = (index: number): number =>
    fieldSize === 4 ? view.getUint32(4 * index, true) : view.getUint16(2 * index, true);
  let valid = 0;
  for (let physical = 0; physical < 8; physical++) {
    if (((field(2) >> (2 * physical)) & 3) !== TAG.empty) valid |= 1 << physical;
  }
  restoreWords(state, field(0), field(1), valid);
  restoreLastInstruction(state, field(3), field(4) >> 16, field(5));
}

/** What `fnsave` stores: 108 bytes, or 94 with a 16-bit operand size. The state is not reset. */
export function saveFsave(state: DataView, fieldSize: FieldSize = 4): Uint8Array {
  const image = new Uint8Array(fsaveSize(fieldSize));
  saveEnvironment(state, image, fieldSize);
  saveRegisters(state, viewOf(image), ENVIRONMENT_FIELDS * fieldSize, REGISTER_IMAGE_SIZE);
  return image;
}

export function restoreFsave(state: DataView, image: Uint8Array, fieldSize: FieldSize = 4): void {
  restoreEnvironment(state, image, fieldSize);
  restoreRegisters(state, viewOf(image), ENVIRONMENT_FIELDS * fieldSize, REGISTER_IMAGE_SIZE);
}

export function fsaveSize(fieldSize: FieldSize): number {
  return ENVIRONMENT_FIELDS * fieldSize + 8 * REGISTER_IMAGE_SIZE;
}

/** Fills the x87's part of an `fxsave` image: bytes 0 to 23 and 32 to 159. */
export function saveFxsave(state: DataView, image: Uint8Array, longPointers: boolean): void {
  const view = viewOf(image.fill(0, 0, 24).fill(0, 32, 160));
  view.setUint16(0, state.getUint32(CONTROL, true), true);
  view.setUint16(2, statusWord(state), true);
  view.setUint8(4, state.getUint32(VALID, true));
  view.setUint16(6, state.getUint32(LAST_OPCODE, true), true);
  view.setUint32(8, state.getUint32(LAST_ADDRESS, true), true);
  view.setUint32(16, state.getUint32(LAST_OPERAND, true), true);
  saveRegisters(state, view, 32, 16);
  if (!longPointers) return;
  view.setUint32(12, state.getUint32(LAST_ADDRESS_HIGH, true), true);
  view.setUint32(20, state.getUint32(LAST_OPERAND_HIGH, true), true);
}

export function restoreFxsave(state: DataView, image: Uint8Array, longPointers: boolean): void {
  const view = viewOf(image);
  restoreWords(state, view.getUint16(0, true), view.getUint16(2, true), view.getUint8(4));
  restoreLastInstruction(state, view.getUint32(8, true), view.getUint16(6, true), view.getUint32(16, true));
  restoreRegisters(state, view, 32, 16);
  if (!longPointers) return;
  state.setUint32(LAST_ADDRESS_HIGH, view.getUint32(12, true), true);
  state.setUint32(LAST_OPERAND_HIGH, view.getUint32(20, true), true);
}

function statusWord(state: DataView): number {
  const summary = pendingX87Exceptions(state) ? SUMMARY : 0;
  return state.getUint32(STATUS, true) | (state.getUint32(TOP, true) << TOP_SHIFT) | summary;
}

export function tagWord(state: DataView): number {
  let word = 0;
  for (let physical = 0; physical < 8; physical++) word |= tagOf(state, physical) << (2 * physical);
  return word;
}

function tagOf(state: DataView, physical: number): number {
  if (!((state.getUint32(VALID, true) >> physical) & 1)) return TAG.empty;
  const { kind, denormal } = INTEL_EXTENDED.decode(readSlot(state, REGISTERS + physical * SLOT_SIZE));
  if (kind === "zero") return TAG.zero;
  return kind === "finite" && !denormal ? TAG.valid : TAG.special;
}

function restoreWords(state: DataView, control: number, status: number, valid: number): void {
  state.setUint32(CONTROL, (control & CONTROL_WRITABLE) | CONTROL_ALWAYS_SET, true);
  state.setUint32(STATUS, status & STATUS_KEPT, true);
  state.setUint32(TOP, (status >> TOP_SHIFT) & 7, true);
  state.setUint32(VALID, valid, true);
}

function restoreLastInstruction(state: DataView, address: number, opcode: number, operand: number): void {
  state.setUint32(LAST_ADDRESS, address, true);
  state.setUint32(LAST_OPCODE, opcode & OPCODE_BITS, true);
  state.setUint32(LAST_OPERAND, operand, true);
  state.setUint32(LAST_ADDRESS_HIGH, 0, true);
  state.setUint32(LAST_OPERAND_HIGH, 0, true);
}

function saveRegisters(state: DataView, image: DataView, start: number, stride: number): void {
  for (let index = 0, at = start; index < 8; index++, at += stride) {
    const bits = readSlot(state, stackSlot(state, index));
    image.setBigUint64(at, bits, true);
    image.setUint16(at + 8, Number(bits >> 64n), true);
  }
}

function restoreRegisters(state: DataView, image: DataView, start: number, stride: number): void {
  for (let index = 0, at = start; index < 8; index++, at += stride) {
    const bits = (BigInt(image.getUint16(at + 8, true)) << 64n) | image.getBigUint64(at, true);
    writeSlot(state, stackSlot(state, index), bits);
  }
}

function viewOf(image: Uint8Array): DataView {
  return new DataView(image.buffer, image.byteOffset, image.byteLength);
}
