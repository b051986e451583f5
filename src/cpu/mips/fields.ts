import { field } from "../ir/code-reader.js";

/** The fields of an instruction, named as in the manual. */
export const WORD = field(4);
export const OPCODE = field(4, 26, 6);
export const RS = field(4, 21, 5);
export const RT = field(4, 16, 5);
export const RD = field(4, 11, 5);
export const SA = field(4, 6, 5);
export const FUNCTION = field(4, 0, 6);
export const IMMEDIATE = field(4, 0, 16);
export const INSTRUCTION_INDEX = field(4, 0, 26);
