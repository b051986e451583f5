// The form in which an instruction that runs on the slow path is cached.

import type { HostFunction } from "../ir/host-function.js";

/** One instruction's slow-path operations, with the relocations that let them be placed at any address. */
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
export interface CachedInstruction extends Operations {
  readonly pc: number;
  readonly end: number;
  readonly mode: number;
  readonly code: readonly number[];
  readonly ending: number;
  /** How often its program's cache was saved since it was last used. */
  idleSaves: number;
}
