/**
 * The layout of the table of templates: a tree of tests on an instruction's bits, whose leaves say how to decode it.
 */

/**
 * A reference is 16 bits: a node's offset in the table divided by UNIT, plus 1 for a leaf. Offsets are multiples of
 * ALIGNMENT, which leaves that bit free.
 */
export const ROOT_REFERENCE = 0;
/**
 * These two header words hold the offsets of the superinstruction tables. The first table gives each handler a row.
 * That row plus the next instruction's handler is an index into the second.
 */
export const SUPERINSTRUCTION_ROWS = 4;
export const SUPERINSTRUCTIONS = 8;
export const HEADER_SIZE = 16;
export const UNIT = 4;
export const ALIGNMENT = 2 * UNIT;

/** Rows overlap to save space, so each entry names the head that it belongs to. */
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
  /** A further field that is added to it, such as the bit of a register number that is in a REX prefix. */
  readonly upper?: Operand;
}
