import { field } from "../ir/code-reader.js";

/** The register numbers in an opcode. */
export const UPPER_REGISTER = field(2, 9, 3);
export const LOWER_REGISTER = field(2, 0, 3);

export const LOW_BYTE = field(2, 0, 8);
export const WHOLE_WORD = field(2);
export const WHOLE_LONG = field(4);

/** The parts of an index extension word. */
export const INDEX_REGISTER = field(2, 12, 4);
export const LONG_INDEX = field(2, 11, 1);
export const SCALE = field(2, 9, 2);
export const FULL_FORMAT = field(2, 8, 1);
export const BASE_PARTS = field(2, 4, 4);
export const INDIRECTION = field(2, 0, 3);
