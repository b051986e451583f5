/** The form in which compiled code is cached. Nothing in it belongs to one address space. */

import type { HostFunction } from "../ir/host-function.js";

export interface RegionPlan {
  /** Where it can be entered. The first is its root. */
  readonly entries: readonly number[];
  /** The start and end addresses, in turn, of the guest bytes that it was made from. */
  readonly ranges: readonly number[];
  /** Where those bytes are in its unit's `guestCode`. */
  readonly codeAt: number;
}

/**
 * One WebAssembly module, with a function for each region. It is valid wherever the same bytes are at the same
 * addresses. One with no regions is the fast path of its only host function.
 */
export interface CodeUnit {
  readonly mode: number;
  readonly wasm: Uint8Array<ArrayBuffer>;
  readonly guestCode: Uint8Array;
  /** The host functions that it imports. */
  readonly hosts: readonly HostFunction[];
  /** For each slot of its table, the guest address that is called through it. */
  readonly callees: readonly number[];
  readonly regions: readonly RegionPlan[];
  /** The indices of the regions that larger ones have replaced. */
  readonly superseded: number[];
  /** How often its program's cache was saved since one of its regions last ran. */
  idleSaves: number;
  /** What an `Optimiser` made of it. */
  machineCode?: Uint8Array | undefined;
  /** Kept so that address spaces share the machine code. */
  module?: WebAssembly.Module;
}

export interface CachedRegion {
  readonly unit: CodeUnit;
  readonly index: number;
}

/** What an engine takes for any module, however small. */
const MODULE_BYTES = 32 << 10;
/** Host bytes for each byte of WebAssembly: two copies of it, the output of both engine tiers, and the saved code. */
const EXPANSION = 8;

/** About how many bytes the host holds for a unit once it has been compiled. */
export function footprintOf({ wasm, guestCode }: CodeUnit): number {
  return MODULE_BYTES + EXPANSION * wasm.length + guestCode.length;
}
