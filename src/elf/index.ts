export { ABIS, type Abi, type ElfArchitecture, PAGE_SIZE, programBlockOffset } from "./abi.js";
export { FileType, Machine, SectionType, SegmentFlag, SegmentType, SymbolType } from "./constants.js";
export { DynamicTag, parseTags, readDynamicTags, type TagEntry } from "./dynamic.js";
export { type DynamicSymbol, DynamicTable } from "./dynamic-table.js";
export { catchElfError, ElfError, type ElfProblem } from "./error.js";
export { type Encoding, Fields, wordBytes } from "./fields.js";
export { ElfFile } from "./file.js";
export { type ElfHeader, isElf } from "./header.js";
export {
  abiOf,
  architectureOf,
  machineName,
  runnableArchitectureOf,
} from "./machine.js";
export { findBuildId, MAX_BUILD_NOTES_BYTES, type Note, parseNotes, readBuildId } from "./notes.js";
export { firstRegionFrom, type Region, regionAt } from "./regions.js";
export { readRelocations } from "./relocations.js";
export { readSection, readSections, type Section } from "./sections.js";
export { parseSegments, programHeaderSize, type Segment, tlsSegment } from "./segments.js";
export { type ByteSource, toByteSource } from "./source.js";
export { type ElfSymbol, hasFullSymbolTable, readSymbols } from "./symbols.js";
