import type { Rdhwr } from "./types.js";

/** Decodes an instruction as loosely as the kernel does. In microMIPS the first halfword is the upper one. */
export function decodeRdhwr(word: number, microMips = false): Rdhwr | undefined {
  if (microMips) {
    if ((word & 0xfc00_ffff) !== 0x0000_6b3c) return undefined;
    return { destination: (word >>> 21) & 31, source: (word >>> 16) & 31 };
  }
  if ((word & 0xfc00_003f) !== 0x7c00_003b) return undefined;
  return { destination: (word >>> 16) & 31, source: (word >>> 11) & 31 };
}

export const THREAD_POINTER_REGISTER = 29;
export const DEFAULT_HARDWARE = [0, 32, 0, 2] as const;

/** `rdhwr $3,$29` in microMIPS, which the exception vector handles before any decoding. */
export const MICROMIPS_FAST_PATH = 0x007d_6b3c;
