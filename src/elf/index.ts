export { FileType, Machine, SectionType, SegmentFlag, SegmentType, SymbolType } from "./constants.js";
export { ElfError, type ElfProblem } from "./error.js";
export { type Encoding, Fields } from "./fields.js";
export { ElfFile } from "./file.js";
export { type ElfHeader, isElf } from "./header.js";
export { architectureOf, type ElfArchitecture, machineName } from "./machine.js";
export { parseSegments, programHeaderSize, type Segment } from "./segments.js";
export { type ByteSource, toByteSource } from "./source.js";
