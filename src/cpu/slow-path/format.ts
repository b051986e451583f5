/**
 * The slow path runs any instruction, one WebAssembly operation at a time, and checks each access exactly.
 * Operands are addresses in WebAssembly memory, of registers, temporaries and constants alike.
 */

import { numbered } from "../wasm/module.js";
import { WIDTHS } from "../wasm/widths.js";

export const OPERATION = { handler: 0, destination: 4, a: 8, b: 12, c: 16, size: 20 } as const;

export const SINGLE_HANDLERS = [
  // Ends the instruction: `a` holds the next pc, `b` is a packed trap or 0.
  "exit",
  // If `a` is not zero, ends the instruction: `c` holds the next pc, `b` is a packed trap or 0.
  "exitIf",
  // Like a store, with the size in `destination`.
  "probe",
  // Arguments in `a`, `b` and `c`. A second operation has the function's id, the pc and the condition there.
  "host",
  "shuffle",
] as const;

/**
 * These have a handler for each width. In a load or a store, `a` holds the base, `b` is the displacement and `c` holds
 * the pc. A store takes its value from `destination`.
 */
export const HANDLER_FAMILIES = ["select", "copy", "load", "store", "loadState", "storeState"] as const;

export type SingleHandler = (typeof SINGLE_HANDLERS)[number];
export type HandlerFamily = (typeof HANDLER_FAMILIES)[number];

/** The handlers' numbers. Add a width's index to that of a family. Pure operations come last. */
export const HANDLER = numbered([
  ...SINGLE_HANDLERS,
  ...HANDLER_FAMILIES.flatMap((name) => Object.keys(WIDTHS).map((_, index) => (index === 0 ? name : "other widths"))),
  "firstPure",
]);
