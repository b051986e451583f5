import { type Unpacking, unpacked } from "../../compression/index.js";
import {
  ABIS,
  type Abi,
  architectureOf,
  type ByteSource,
  catchElfError,
  type ElfArchitecture,
  ElfFile,
  FileType,
  machineName,
  type Note,
  parseNotes,
  regionAt,
  SegmentFlag,
  SegmentType,
} from "../../elf/index.js";
import { InspectError, orRefuse, refuse } from "../../files/error.js";
import { Memory } from "../memory.js";
import type { Target } from "../target.js";
import { interpretNotes, statusSize } from "./notes.js";

const MAX_NOTE_SEGMENTS = 16;
const N32_STATUS_BYTES = 440;

/** Opens a core. If it is compressed, it is first unpacked into a new store. */
export function coreTarget(source: ByteSource, unpacking: Unpacking): Target {
  const { source: plain, warnings } = orRefuse(() => unpacked(source, unpacking));
  return catchElfError(() => readCore(new ElfFile(plain), warnings), refuse);
}

function readCore(core: ElfFile, unpackingWarnings: readonly string[]): Target {
  if (core.header.type !== FileType.core) {
    throw new InspectError("not a core dump but a program or library: name the core first, and the program with --exe");
  }
  const architecture = architectureOfCore(core);
  if (!architecture) {
    const known = "x86-64, i386, MIPS, m68k, RISC-V 64, and little-endian AArch64 and ARM";
    throw new InspectError(`this is a core of ${machineName(core.header)}; only ${known} can be read`);
  }

  const abi = ABIS[architecture];
  const truncation = describeTruncation(core);
  const notes = interpretNotes(abi, readNotes(core));
  if (notes.threads.length === 0) {
    throw new InspectError(truncation ? `${truncation}, and its threads are lost` : "corrupt core: it has no threads");
  }
  const warnings = truncation ? [truncation] : [];
  if (
    core.segments.some(
      ({ type, offset, fileSize }) => type === SegmentType.note && offset + fileSize > core.source.size,
    )
  ) {
    warnings.push("the list of threads is cut short, so there may have been more");
  }
  warnings.push(...unpackingWarnings);
  return { ...notes, abi, memory: coreMemory(core, abi), areaSource: "NT_386_TLS", warnings };
}

/** qemu-user does not flag an n32 core as such. It is recognised by the size of its 64-bit registers. */
function architectureOfCore(core: ElfFile): ElfArchitecture | undefined {
  const architecture = architectureOf(core.header);
  if (architecture !== "mips" && architecture !== "mipsel") return architecture;
  if (statusSize(readNotes(core)) !== N32_STATUS_BYTES) return architecture;
  return architecture === "mips" ? "mipsn32" : "mipsn32el";
}

function describeTruncation({ segments, source }: ElfFile): string | undefined {
  const whole = segments.reduce((end, { offset, fileSize }) => Math.max(end, fileSize && offset + fileSize), 0);
  return whole > source.size ? `the core is truncated: it has ${source.size} of ${whole} bytes` : undefined;
}

function bytesPresent({ source }: ElfFile, offset: number, size: number): number {
  return Math.max(0, Math.min(size, source.size - offset));
}

function* readNotes(core: ElfFile): Generator<Note> {
  const segments = core.segments.filter(({ type }) => type === SegmentType.note);
  if (segments.length > MAX_NOTE_SEGMENTS)
    throw new InspectError(`corrupt core: it has ${segments.length} note segments`);
  for (const { offset, fileSize } of segments) {
    yield* parseNotes(core.read(offset, bytesPresent(core, offset, fileSize), "notes"));
  }
}

/** What a segment lacks in the file was left out of the dump or cut off: it is unknown, not zero. */
function coreMemory(core: ElfFile, abi: Abi): Memory {
  const regions = core.segments
    .filter(({ type }) => type === SegmentType.load)
    .map(({ address, offset, fileSize, flags }) => ({
      start: address,
      end: address + bytesPresent(core, offset, fileSize),
      offset,
      writable: (flags & SegmentFlag.write) !== 0,
    }))
    .filter(({ start, end }) => start < end && Number.isSafeInteger(end))
    .sort((a, b) => a.start - b.start);

  function read(address: number, length: number): Uint8Array | undefined {
    let joined: Uint8Array | undefined;
    for (let done = 0; done < length; ) {
      const region = regionAt(regions, address + done);
      if (!region) return undefined;
      const wanted = Math.min(length - done, region.end - address - done);
      const part = core.source.read(region.offset + (address + done - region.start), wanted);
      if (part.length < wanted) return undefined;
      if (wanted === length) return part;
      joined ??= new Uint8Array(length);
      joined.set(part, done);
      done += wanted;
    }
    return joined ?? new Uint8Array();
  }

  return new Memory(
    abi,
    read,
    regions.filter(({ writable }) => writable),
  );
}
