import type { I32 } from "../ir/values.js";

/** An integer operand's size in bytes. A value narrower than LONG has unspecified upper bits until it is extended. */
export type Size = 1 | 2 | 4;

export const BYTE = 1;
export const WORD = 2;
export const LONG = 4;

export function maskOf(size: Size): number {
  return -1 >>> (32 - 8 * size);
}

/** Sign extension keeps the unsigned order too, so 32-bit comparisons serve for every size. */
export function signed(value: I32, size: Size): I32 {
  if (size === LONG) return value;
  return size === WORD ? value.extend16() : value.extend8();
}

export function unsigned(value: I32, size: Size): I32 {
  return value.and(maskOf(size));
}
