import { CompressionError, CorruptData, type SectionFormat, unpackSection } from "../../compression/index.js";
import { type ElfFile, Fields, readSection, readSections, type Section, SectionType } from "../../elf/index.js";
import type { Inflate } from "../../files/finder.js";
import { badDebugInformation, Cursor } from "./cursor.js";

const MAX_SECTION_MIB = 512;
/** Real DWARF compresses to about a quarter of its size. A small file that claims far more is not given the memory. */
const MAX_COMPRESSION_RATIO = 32;
const ALWAYS_UNPACKED_BYTES = 16 * 2 ** 20;
const COMPRESSED_FLAG = 0x800;
/** By ch_type. */
const FORMATS: Readonly<Record<number, SectionFormat>> = { 1: "zlib", 2: "zstd" };
const ZDEBUG_HEADER_SIZE = 12;

interface CompressedSection {
  readonly format: SectionFormat;
  readonly size: number;
  readonly compressed: Uint8Array;
}

/** `info` for .debug_info, .zdebug_info and .debug_info.dwo. */
function shortName({ name, type }: Section): string | undefined {
  return type === SectionType.noBits ? undefined : /^\.z?debug_(\w+)(\.dwo)?$/.exec(name)?.[1];
}

export function hasDebugInformation(file: ElfFile): boolean {
  return readSections(file).some((section) => shortName(section) === "info");
}

/** A file's DWARF sections by their short names, each read and unpacked when first asked for. */
export class DebugSections {
  readonly #headers: readonly Section[];
  readonly #contents = new Map<string, Fields>();

  constructor(
    readonly file: ElfFile,
    readonly inflate?: Inflate,
  ) {
    this.#headers = readSections(file);
  }

  /** Empty if there is none. */
  get(name: string): Fields {
    let contents = this.#contents.get(name);
    if (!contents) {
      [contents = new Fields(new Uint8Array(), this.file.header)] = this.all(name);
      this.#contents.set(name, contents);
    }
    return contents;
  }

  /** In a .dwo file each type unit has a section to itself. */
  all(name: string): Fields[] {
    let total = 0;
    const reserve = (size: number, { name, size: stored }: Section): void => {
      total += size;
      if (total > MAX_SECTION_MIB * 2 ** 20) throw badDebugInformation(`${name} is over ${MAX_SECTION_MIB} MiB`);
      if (total > Math.max(ALWAYS_UNPACKED_BYTES, MAX_COMPRESSION_RATIO * this.file.source.size)) {
        throw badDebugInformation(`${name} claims ${size} bytes, and stores ${stored}`);
      }
    };
    return this.#headers.filter((header) => shortName(header) === name).map((header) => this.#read(header, reserve));
  }

  #read(section: Section, reserve: (size: number, section: Section) => void): Fields {
    const { header } = this.file;
    const stored = readSection(this.file, section);
    const compression = compressionOf(section, stored);
    reserve(compression?.size ?? section.size, section);
    if (!compression) return stored;
    const { format, compressed, size } = compression;
    try {
      return new Fields(this.#inflateOnHost(compression) ?? unpackSection(format, compressed, size), header);
    } catch (error) {
      // A RangeError means that there was no memory for it.
      const isExpected =
        error instanceof CorruptData || error instanceof CompressionError || error instanceof RangeError;
      throw isExpected ? badDebugInformation(`${section.name} cannot be unpacked: ${error.message}`) : error;
    }
  }

  /**
   * Gives up on a section that is damaged or has several streams, so that every host reads those with the same decoder.
   */
  #inflateOnHost({ format, compressed, size }: CompressedSection): Uint8Array | undefined {
    try {
      const plain = format === "zlib" ? this.inflate?.(compressed, size) : undefined;
      return plain?.length === size ? plain : undefined;
    } catch {
      return undefined;
    }
  }
}

function compressionOf(section: Section, stored: Fields): CompressedSection | undefined {
  if (section.flags & COMPRESSED_FLAG) {
    const format = FORMATS[stored.u32(0)];
    if (!format) throw badDebugInformation(`${section.name} is compressed in an unknown format`);
    return { format, size: stored.wordAt(1), compressed: stored.slice(3 * stored.encoding.wordSize).bytes };
  }
  if (!section.name.startsWith(".zdebug") || stored.string(0, 4) !== "ZLIB") return undefined;
  const size = new Cursor(new Fields(stored.bytes, { wordSize: 8, littleEndian: false }), 4).unsigned(8);
  return { format: "zlib", size, compressed: stored.slice(ZDEBUG_HEADER_SIZE).bytes };
}
