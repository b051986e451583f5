import { SegmentType } from "./constants.js";
import { corrupt, ElfError } from "./error.js";
import { Fields } from "./fields.js";
import { type ElfHeader, readHeader } from "./header.js";
import { parseSegments, programHeaderSize, type Segment } from "./segments.js";
import { type ByteSource, toByteSource } from "./source.js";

/** No table is read into memory if it claims to be larger than this. */
const MAX_TABLE_BYTES = 2 ** 29;
const MAX_SEGMENTS = 2 ** 20;
const MAX_PATH_BYTES = 4096;
/** PN_XNUM: the real number of program headers is in the first section header. Cores with many mappings use it. */
const EXTENDED_COUNT = 0xffff;

/** A program, library or core. Opening reads the headers alone; whatever is wrong with a file throws an ElfError. */
export class ElfFile {
  readonly source: ByteSource;
  readonly header: ElfHeader;
  readonly segments: readonly Segment[];

  constructor(input: ByteSource | Uint8Array) {
    this.source = toByteSource(input);
    this.header = readHeader(this.source);
    this.segments = this.#readSegments();
  }

  /** Reads exactly `length` bytes. `what` names them in the error if the file lacks them. */
  read(offset: number, length: number, what: string): Fields {
    if (length > MAX_TABLE_BYTES) throw corrupt(`its ${what} cannot be ${length} bytes long`);
    this.#require(offset, length, what);
    return new Fields(this.source.read(offset, length), this.header);
  }

  segment(type: number): Segment | undefined {
    return this.segments.find((segment) => segment.type === type);
  }

  /** The PT_LOAD segments, checked to be consistent and wholly in the file, as a loader needs them. */
  loadableSegments(): Segment[] {
    const loadable = this.segments.filter((segment) => segment.type === SegmentType.load);
    for (const { offset, address, fileSize, memorySize } of loadable) {
      if (fileSize > memorySize) throw corrupt("a segment is larger in the file than in memory");
      if (address + memorySize > 256 ** this.header.wordSize) throw corrupt("a segment runs past the last address");
      this.#require(offset, fileSize, "segments");
    }
    return loadable;
  }

  /** The path of the dynamic linker, if the program asks for one. */
  interpreter(): string | undefined {
    const segment = this.segment(SegmentType.interpreter);
    if (!segment) return undefined;
    if (segment.fileSize < 2 || segment.fileSize > MAX_PATH_BYTES) throw corrupt("its interpreter is not a path");
    const path = this.read(segment.offset, segment.fileSize, "interpreter path");
    if (path.u8(segment.fileSize - 1) !== 0) throw corrupt("its interpreter path does not end");
    return path.string(0);
  }

  #require(offset: number, length: number, what: string): void {
    if (length > 0 && offset + length > this.source.size) {
      const detail = `it has ${this.source.size} bytes, and ${offset + length} are needed for its ${what}`;
      throw new ElfError("truncated", `truncated ELF file: ${detail}`);
    }
  }

  #readSegments(): Segment[] {
    const { offset, entrySize } = this.header.programHeaders;
    const count = this.#segmentCount();
    if (count === 0) return [];
    if (count > MAX_SEGMENTS) throw corrupt(`it claims ${count} segments`);
    if (entrySize !== programHeaderSize(this.header)) throw corrupt(`its program headers are ${entrySize} bytes each`);
    return parseSegments(this.read(offset, count * entrySize, "program headers"));
  }

  #segmentCount(): number {
    const { programHeaders, sectionHeaders, wordSize } = this.header;
    if (programHeaders.count !== EXTENDED_COUNT) return programHeaders.count;
    if (sectionHeaders.offset === 0) throw corrupt(`it claims ${EXTENDED_COUNT} segments`);
    return this.read(sectionHeaders.offset + 12 + 4 * wordSize, 4, "segment count").u32(0);
  }
}
