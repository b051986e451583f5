/**
 * The careful interpreter runs any instruction, one WebAssembly operation at a time, and checks each access exactly.
 * Operands are addresses in WebAssembly memory, of registers, temporaries and constants alike.
 */

import type { HostFunction } from "../front-end.js";

export const OPERATION = { handler: 0, destination: 4, a: 8, b: 12, c: 16, size: 20 } as const;

const WIDTH_COUNT = 9;

/** Families take one number for each width; pure operations follow the last. */
export const HANDLER = {
  /** Ends the block: `a` holds the next pc, `b` is a packed trap or 0. */
  exit: 0,
  /** If `a` is not zero, ends the block: `c` holds the next pc, `b` a packed trap or 0. */
  exitIf: 1,
  /** Like a store, with the size in `destination`. */
  probe: 2,
  /** Arguments in `a`, `b` and `c`. A second operation has the function's id, the pc and the condition there. */
  host: 3,
  shuffle: 4,
  select: 5,
  copy: 5 + WIDTH_COUNT,
  /** `a` holds the base, `b` is the displacement, `c` holds the pc. A store takes its value from `destination`. */
  load: 5 + 2 * WIDTH_COUNT,
  store: 5 + 3 * WIDTH_COUNT,
  loadState: 5 + 4 * WIDTH_COUNT,
  storeState: 5 + 5 * WIDTH_COUNT,
  firstPure: 5 + 6 * WIDTH_COUNT,
} as const;

/** Operations that can be put anywhere. */
export interface Operations {
  /** Constants, and then the operations. */
  readonly bytes: Uint8Array;
  /** Where the operations start. */
  readonly entry: number;
  /** Where the words are that refer to constants, and so need the address of `bytes` added. */
  readonly links: readonly number[];
  /** The host functions that it calls, and for each, where the word is that must be given its id. */
  readonly hosts: readonly HostFunction[];
  readonly hostLinks: readonly number[];
}

/** It is valid wherever the same bytes are at the same address. */
export interface Instruction extends Operations {
  readonly pc: number;
  readonly end: number;
  readonly mode: number;
  readonly code: readonly number[];
  readonly ending: number;
  /** How often its shelf was saved since it was last used. */
  idleSaves: number;
}
