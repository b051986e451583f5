import { unzlibSync } from "fflate";
import { decompress } from "fzstd";
import { type ElfFile, Fields, readSection, readSections, type Section, SectionType } from "../../elf/index.js";
import { badDebugInformation, Cursor } from "./cursor.js";

const MAX_SECTION_MIB = 512;
/** Real DWARF packs to about a quarter. A small file that claims far more is not given the memory. */
const MAX_PACKING_RATIO = 32;
const ALWAYS_UNPACKED_BYTES = 16 * 2 ** 20;
const COMPRESSED_FLAG = 0x800;
const ZLIB = 1;
const ZDEBUG_HEADER_SIZE = 12;

/** Unpacks a zlib stream that should hold `size` bytes, and never more. */
export type Inflate = (packed: Uint8Array, size: number) => Uint8Array;

const portableInflate: Inflate = (packed: Uint8Array, size: number) =>
  unzlibSync(packed, { out: new Uint8Array(size) });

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
    readonly inflate: Inflate = portableInflate,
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
      if (total > Math.max(ALWAYS_UNPACKED_BYTES, MAX_PACKING_RATIO * this.file.source.size)) {
        throw badDebugInformation(`${name} claims ${size} bytes, and stores ${stored}`);
      }
    };
    return this.#headers.filter((header) => shortName(header) === name).map((header) => this.#read(header, reserve));
  }

  #read(section: Section, reserve: (size: number, section: Section) => void): Fields {
    const { header } = this.file;
    const stored = readSection(this.file, section);
    const packing = packingOf(section, stored);
    reserve(packing?.size ?? section.size, section);
    if (!packing) return stored;
    const { size, isZlib, packed } = packing;
    try {
      return new Fields(isZlib ? this.inflate(packed, size) : decompress(packed, new Uint8Array(size)), header);
    } catch {
      throw badDebugInformation(`${section.name} cannot be unpacked`);
    }
  }
}

function packingOf(
  section: Section,
  stored: Fields,
): { size: number; isZlib: boolean; packed: Uint8Array } | undefined {
  if (section.flags & COMPRESSED_FLAG) {
    const packed = stored.slice(3 * stored.encoding.wordSize).bytes;
    return { size: stored.wordAt(1), isZlib: stored.u32(0) === ZLIB, packed };
  }
  if (!section.name.startsWith(".zdebug") || stored.string(0, 4) !== "ZLIB") return undefined;
  const size = new Cursor(new Fields(stored.bytes, { wordSize: 8, littleEndian: false }), 4).unsigned(8);
  return { size, isZlib: true, packed: stored.slice(ZDEBUG_HEADER_SIZE).bytes };
}
