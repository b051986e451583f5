// Outside translated code an address is a number. A 64-bit address is signed, so that a number holds both canonical
// halves of the address space exactly.

import { PAGE_SIZE } from "./layout.js";

export function joinAddress(low: number, high: number): number {
  return high === 0 ? low >>> 0 : high * 2 ** 32 + (low >>> 0);
}

export function highHalf(address: number): number {
  return Math.floor(address / 2 ** 32) | 0;
}

export function pageOf(address: number): number {
  return Math.floor(address / PAGE_SIZE);
}
