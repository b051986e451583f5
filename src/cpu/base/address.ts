// Outside translated code an address is a number. Those of a 64-bit CPU are signed, so that both canonical halves are exact.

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
