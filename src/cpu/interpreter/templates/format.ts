/** The table of templates: a tree of tests on an instruction's bits, whose leaves say how to fill in its decoded instruction. */

/** A reference is 16 bits: an offset in the table, which is a multiple of ALIGNMENT, over UNIT, and plus 1 for a leaf. */
export const ROOT_REFERENCE = 0;
/** These two words hold offsets. The first table has a row number for each handler, to which the next handler is added. */
export const SUPERINSTRUCTION_ROWS = 4;
export const SUPERINSTRUCTIONS = 8;
export const HEADER_SIZE = 16;
export const UNIT = 4;
export const ALIGNMENT = 2 * UNIT;

/** Rows overlap, so an entry says whose it is. */
export const SUPERINSTRUCTION = { head: 0, handler: 2, size: 4 } as const;

/** In bytes. */
export const LONGEST_TEMPLATE = 20;

/** Takes the word at `offset` in the instruction, shifts it right and masks it, and so picks a reference. */
export const TEST = { offset: 0, shift: 1, mask: 2, references: 4 } as const;

export const LEAF = {
  handler: 0,
  /** Bytes. The length is 0 for instructions that have no template. */
  length: 2,
  ending: 3,
  /** The bits of `Machine.mode` that must be clear. */
  modes: 4,
  /** The reference of its list of operands. */
  operands: 6,
  size: 8,
} as const;

/** An operand is `((word << left) >> right & mask) + addend`. One of width 0 ends the list. */
export const OPERAND = { offset: 0, left: 1, right: 2, width: 3, mask: 4, addend: 8, size: 12 } as const;

/** The width of an operand that is only added to the next. */
export const PART = 1;

export interface Operand {
  readonly offset: number;
  readonly left: number;
  readonly right: number;
  /** Its bytes in the decoded instruction. */
  readonly width: typeof PART | 2 | 4;
  readonly mask: number;
  readonly addend: number;
  /** A PART of it. */
  readonly upper?: Operand;
}
