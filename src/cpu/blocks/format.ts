/** The layout of a decoded block in the arena: a header, followed by its decoded instructions. */

import type { Ending } from "../ir/statements.js";

export const BLOCK = {
  /** Eight bytes. */
  pc: 0,
  /** How many more runs make the block hot. It is 0 in a block that is compiled or dead. */
  countdown: 8,
  /** These four are bytes. */
  instructionCount: 12,
  length: 13,
  ending: 14,
  flags: 15,
  /** Links to its successors, or 0: the block that it last jumped to, and the one that it falls through to. */
  taken: 16,
  following: 20,
  /** The index in the runtime's table of compiled code that can be entered at this pc, or 0. */
  compiled: 24,
  /** The low half of the start of the function that it was first reached in. */
  root: 28,
  /** The decoded block made before it from the same page. */
  samePage: 32,
  /** The next decoded block in the same hash bucket. */
  next: 36,
  size: 40,
} as const;

/**
 * Bits of `BLOCK.flags`, which also holds the block's thread mode. A DEAD block was discarded, but other blocks may
 * still link to it. A CALLED block was the target of a call.
 */
export const DEAD = 1;
export const CALLED = 2;

/** Values of `BLOCK.ending`. OPEN says that an instruction does not end its block. */
export const OPEN = 0;
export const ENDING: Readonly<Record<Ending["kind"], number>> = { jump: 1, call: 2, return: 3, trap: 4 };

/** What a block is decoded for. Only the first kind can be looked up, and the others hold one instruction. */
export const PURPOSE = {
  block: 0,
  /** The instruction runs on the slow path, even if it has a template. */
  recovery: 1,
  /**
   * For a single step. Decoding fails unless the instruction has a template, and the next block overwrites this one.
   */
  step: 2,
} as const;

/** After twice this many runs, interpreting a block has cost about as much as compiling it will. */
export const HOT_RUNS = 10000;
/** The threshold when compiled code is saved, and so also benefits later runs of the program. */
export const HOT_RUNS_IF_SAVED = 2000;
/** The threshold for a block that the code cache may have code for. Linking that code costs more than so few runs. */
export const HINTED_THRESHOLD = 12;

/** A block is cut here, so that offsets within it fit a byte. */
export const MAX_BLOCK_BYTES = 224;

/** The arena is handed to the slow path in pieces of this size. */
export const SLOW_PATH_AREA = 0x10000;
/** More than any one block needs. */
export const BLOCK_HEADROOM = SLOW_PATH_AREA + 0x2000;

/** A bit of the mode that turns all templates off. */
export const NO_TEMPLATES = 0x8000;

/** Operands follow: two bytes for a register's place in the state, and four for a number. */
export const INSTRUCTION = {
  handler: 0,
  /** Bytes: the instruction's distance from the start of the block, in bytes and in instructions. */
  offset: 2,
  index: 3,
  operands: 4,
} as const;

/** The layout of a decoded instruction that has no template, and so runs on the slow path. */
export const SLOW_INSTRUCTION = { operations: 4, end: 8, size: 16 } as const;

/** The handlers that no template has. */
export const HANDLER = { slowPath: 0, fallThrough: 1, firstOfTemplates: 2 } as const;

/** Why the interpreter stopped. It leaves its block and instruction, and one value, in the layout's STOP words. */
export const STOP = {
  /** The value is the next decoded block, which is hot, compiled or dead, or too long for the budget. */
  atBlock: 0,
  /** The value is the next pc, to which there is no link yet. */
  taken: 1,
  following: 2,
  computed: 3,
  slowPath: 4,
  /** The decoded instruction has not run. The value is an address that the limits do not cover. */
  read: 5,
  write: 6,
  /** The decoded instruction has not run, and may be about to trap. */
  mayTrap: 7,
  /** A return, to the pc in the value, took CALL_DEPTH below zero. */
  returned: 8,
} as const;
