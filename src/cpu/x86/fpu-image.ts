import type { Context } from "../base/context.js";
import { MXCSR, MXCSR_WRITTEN, XMM_AREA } from "./layout.js";
import { resetX87, restoreFsave, restoreFxsave, saveFsave, saveFxsave } from "./x87/state.js";

export const FSAVE_SIZE = 108;
export const FXSAVE_SIZE = 512;
/** The bits of MXCSR that exist. */
export const MXCSR_MASK = 0xffff;

const MXCSR_AT_RESET = 0x1f80;
const IMAGE_MXCSR = 24;
const IMAGE_MXCSR_MASK = 28;
const IMAGE_XMM = 160;

/** Only 64-bit code has the upper eight registers. */
function xmmBytes(isLong: boolean): number {
  return 16 * (isLong ? 16 : 8);
}

/** Puts the x87 and SSE state as a new program, or a signal handler, finds it. */
export function resetFpu(context: Context): void {
  resetX87(context.data);
  context.words[MXCSR / 4] = MXCSR_AT_RESET;
  context.words.fill(0, XMM_AREA / 4, (XMM_AREA + xmmBytes(true)) / 4);
}

/** The unmasked exceptions recorded in MXCSR, at the same bits as the x87's. */
export function pendingSseExceptions({ words }: Context): number {
  return words[MXCSR / 4] & ~(words[MXCSR / 4] >> 7) & 0x3f;
}

/** Writes the first 288 bytes of an image as `fxsave` does, or with `isLong` the first 416 as `fxsave64` does. */
export function fxsave(
  context: Context,
  image: DataView,
  isLong: boolean = false,
  longPointers: boolean = isLong,
): void {
  saveFxsave(context.data, bytesOf(image), longPointers);
  image.setInt32(IMAGE_MXCSR, context.words[MXCSR / 4], true);
  image.setInt32(IMAGE_MXCSR_MASK, MXCSR_MASK, true);
  for (let at = 0; at < xmmBytes(isLong); at += 4)
    image.setInt32(IMAGE_XMM + at, context.words[(XMM_AREA + at) / 4], true);
}

/** Returns false, having changed nothing, if the image sets a reserved bit of MXCSR. */
export function fxrstor(
  context: Context,
  image: DataView,
  isLong: boolean = false,
  longPointers: boolean = isLong,
): boolean {
  const mxcsr = image.getInt32(IMAGE_MXCSR, true);
  if (mxcsr & ~MXCSR_MASK) return false;
  restoreFxsave(context.data, bytesOf(image), longPointers);
  context.words[MXCSR / 4] = mxcsr;
  if (mxcsr !== MXCSR_AT_RESET) context.words[MXCSR_WRITTEN / 4] = 1;
  for (let at = 0; at < xmmBytes(isLong); at += 4)
    context.words[(XMM_AREA + at) / 4] = image.getInt32(IMAGE_XMM + at, true);
  return true;
}

/** Writes an image as `fsave` does, but leaves the x87 as it is. */
export function fsave(context: Context, image: DataView): void {
  bytesOf(image).set(saveFsave(context.data));
}

export function frstor(context: Context, image: DataView): void {
  restoreFsave(context.data, bytesOf(image));
}

function bytesOf(view: DataView): Uint8Array {
  return new Uint8Array(view.buffer, view.byteOffset, view.byteLength);
}
