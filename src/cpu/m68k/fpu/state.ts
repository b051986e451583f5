/** The FPU's registers, as signal frames, core files and `fmovem` see them. */
import { MOTOROLA_EXTENDED } from "../../float80/formats.js";
import { special } from "../../float80/real.js";
import { SLOT_HEAD, writeSlot } from "../../float80/slot.js";
import { CONTROL_REGISTERS, EXTENDED_SIZE, PENDING, slotOf } from "./layout.js";

export { FPU_END } from "./layout.js";

export const DEFAULT_NAN = special("nan", false, (1n << 64n) - 1n);

/** As a new program finds it: every data register holds a NaN. */
export function resetFpu(state: DataView): void {
  for (let register = 0; register < 8; register++) {
    writeSlot(state, slotOf(register), MOTOROLA_EXTENDED.encode(DEFAULT_NAN));
  }
  writeFpuControl(state, [0, 0, 0]);
  state.setUint32(PENDING, 0, true);
}

export function saveFpuRegister(state: DataView, register: number): Uint8Array {
  const image = new DataView(new ArrayBuffer(EXTENDED_SIZE));
  image.setUint16(0, state.getUint16(slotOf(register) + SLOT_HEAD, true));
  image.setBigUint64(4, state.getBigUint64(slotOf(register), true));
  return new Uint8Array(image.buffer);
}

export function restoreFpuRegister(state: DataView, register: number, bytes: Uint8Array): void {
  const image = new DataView(bytes.buffer, bytes.byteOffset, EXTENDED_SIZE);
  state.setUint32(slotOf(register) + SLOT_HEAD, image.getUint16(0), true);
  state.setBigUint64(slotOf(register), image.getBigUint64(4), true);
}

/** FPCR, FPSR and FPIAR. */
export function readFpuControl(state: DataView): number[] {
  return CONTROL_REGISTERS.map(({ offset }) => state.getUint32(offset, true));
}

export function writeFpuControl(state: DataView, values: readonly number[]): void {
  for (const [index, { offset, mask }] of CONTROL_REGISTERS.entries())
    state.setUint32(offset, values[index] & mask, true);
}
