import { unzlibSync } from "fflate";
import { decompress } from "fzstd";
import { type ElfFile, Fields, readSection, readSections, type Section } from "../../elf/index.js";
import { badDebugInformation } from "./cursor.js";

const MAX_SECTION_MIB = 64;
const COMPRESSED_FLAG = 0x800;
const ZLIB = 1;

export type DebugSections = Readonly<Record<"info" | "abbreviations" | "strings" | "stringOffsets", Fields>>;

export function readDebugSections(file: ElfFile): DebugSections | undefined {
  const sections = new Map(readSections(file).map((section) => [section.name, section]));
  if (!sections.has(".debug_info")) return undefined;
  const [info, abbreviations, strings, stringOffsets] = ["info", "abbrev", "str", "str_offsets"].map((name) => {
    const section = sections.get(`.debug_${name}`);
    return section ? contentsOf(file, section) : new Fields(new Uint8Array(), file.header);
  });
  return { info, abbreviations, strings, stringOffsets };
}

function contentsOf(file: ElfFile, section: Section): Fields {
  const limited = (size: number): number => {
    if (size > MAX_SECTION_MIB * 2 ** 20) throw badDebugInformation(`${section.name} is over ${MAX_SECTION_MIB} MiB`);
    return size;
  };
  limited(section.size);
  const stored = readSection(file, section);
  if (!(section.flags & COMPRESSED_FLAG)) return stored;

  const out = new Uint8Array(limited(stored.wordAt(1)));
  const packed = stored.slice(3 * file.header.wordSize).bytes;
  try {
    return new Fields(stored.u32(0) === ZLIB ? unzlibSync(packed, { out }) : decompress(packed, out), file.header);
  } catch {
    throw badDebugInformation(`${section.name} cannot be unpacked`);
  }
}
