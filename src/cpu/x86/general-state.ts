/** The general registers of a thread, for JavaScript. */

import { highHalf } from "../base/address.js";
import type { Context } from "../base/context.js";
import { generalOffset } from "./layout.js";

/** The lower 32 bits of a register such as EAX, unsigned. */
export function getRegister({ words }: Context, index: number): number {
  return words[generalOffset(index) / 4] >>> 0;
}

/** The upper 32 bits, unsigned. */
export function getRegisterHigh({ words }: Context, index: number): number {
  return words[generalOffset(index) / 4 + 1] >>> 0;
}

/** Unsigned. */
export function getRegister64({ data }: Context, index: number): bigint {
  return data.getBigUint64(generalOffset(index), true);
}

/** Clears the upper half, as instructions do. */
export function setRegister({ words }: Context, index: number, value: number): void {
  words[generalOffset(index) / 4] = value;
  words[generalOffset(index) / 4 + 1] = 0;
}

/** A negative value is sign-extended. */
export function setRegister64({ words, data }: Context, index: number, value: bigint | number): void {
  const offset = generalOffset(index);
  if (typeof value === "bigint") data.setBigUint64(offset, value, true);
  else {
    words[offset / 4] = value;
    words[offset / 4 + 1] = highHalf(value);
  }
}
