import { EXECUTE, PAGE_SIZE, READ, WRITE } from "../../../cpu/index.js";
import { FileType, isElf, SegmentFlag, SegmentType } from "../../../elf/index.js";
import type { SignalInfo } from "../../abi/signal-info.js";
import { concatenate } from "../../abi/user-memory.js";
import type { AddressSpace } from "../../memory/address-space.js";
import { DONT_DUMP, type Mapping, pageCeiling, pageFloor } from "../../memory/mapping.js";
import { SharedMemory } from "../../memory/shared-pages.js";
import type { Thread } from "../../tasks/thread.js";
import { coreNotes } from "./notes.js";
import { FILE_HEADER, PROGRAM_HEADER } from "./structures.js";

/** An ELF core file that is put together as it is read. */
export interface CoreDump {
  readonly size: number;
  /** Fewer bytes come back where the file ends. */
  read(offset: number, length: number): Uint8Array;
}

/** A mapping, and the part of the core file that holds its first `size` bytes. */
interface Segment {
  readonly mapping: Mapping;
  readonly offset: number;
  readonly size: number;
}

/** The core of a process that is about to die. Its memory is read only when asked for, and is not copied. */
export function dumpCore(thread: Thread, info: SignalInfo): CoreDump {
  const { space } = thread.process;
  const mappings = space.mappings();
  const notes = coreNotes(thread, info);
  let end = pageCeiling(notesOffset(thread, mappings.length) + notes.length);
  const segments = mappings.map((mapping) => {
    const segment = { mapping, offset: end, size: dumpedSize(space, mapping) };
    end += segment.size;
    return segment;
  });
  const head = concatenate([...headers(thread, segments, notes.length), notes]);
  return {
    size: end,
    read(offset: number, length: number): Uint8Array {
      const bytes = new Uint8Array(Math.max(0, Math.min(length, end - offset)));
      bytes.set(head.subarray(offset, offset + bytes.length));
      for (const segment of segments) copySegment(space, segment, bytes, offset);
      return bytes;
    },
  };
}

/** Linux's default: private memory that was written to, shared anonymous memory, and the first page of ELF files. */
function dumpedSize(space: AddressSpace, { start, end, file, offset, shared, rights, flags }: Mapping): number {
  if (flags & DONT_DUMP) return 0;
  if (shared) return file instanceof SharedMemory ? end - start : 0;
  for (let address = start; address < end; address += PAGE_SIZE) {
    if (space.memory.takeDirty(address)) return end - start;
  }
  const magic = file && offset === 0 && rights & READ ? space.peek(start, 4) : undefined;
  return magic && isElf(magic) ? PAGE_SIZE : 0;
}

function notesOffset({ abi }: Thread, mappingCount: number): number {
  return FILE_HEADER.size(abi) + (mappingCount + 1) * PROGRAM_HEADER[abi.wordSize].size(abi);
}

function headers(thread: Thread, segments: readonly Segment[], notesSize: number): Uint8Array[] {
  const { abi, process } = thread;
  const programHeader = PROGRAM_HEADER[abi.wordSize];
  const file = FILE_HEADER.pack(abi, {
    identity: Uint8Array.of(0x7f, 0x45, 0x4c, 0x46, abi.wordSize / 4, abi.littleEndian ? 1 : 2, 1),
    type: FileType.core,
    machine: process.program.machine,
    version: 1,
    programHeaders: FILE_HEADER.size(abi),
    size: FILE_HEADER.size(abi),
    programHeaderSize: programHeader.size(abi),
    programHeaderCount: segments.length + 1,
  });
  const notes = { type: SegmentType.note, offset: notesOffset(thread, segments.length), fileSize: notesSize };
  const loads = segments.map(({ mapping: { start, end, rights }, offset, size }) => ({
    type: SegmentType.load,
    flags:
      (rights & READ && SegmentFlag.read) |
      (rights & WRITE && SegmentFlag.write) |
      (rights & EXECUTE && SegmentFlag.execute),
    offset,
    address: start,
    fileSize: size,
    memorySize: end - start,
    alignment: PAGE_SIZE,
  }));
  return [file, ...[notes, ...loads].map((values) => programHeader.pack(abi, values))];
}

/** Fills in what `bytes`, which starts at `position` in the core file, holds of a segment. */
function copySegment(
  space: AddressSpace,
  { mapping, offset, size }: Segment,
  bytes: Uint8Array,
  position: number,
): void {
  const end = Math.min(offset + size, position + bytes.length);
  for (let at = Math.max(offset, position); at < end; at = pageFloor(at) + PAGE_SIZE) {
    const address = mapping.start + at - offset;
    if (!mapping.file && !space.memory.isUsed(address)) continue;
    const part = space.peek(address, Math.min(end, pageFloor(at) + PAGE_SIZE) - at);
    if (part) bytes.set(part, at - position);
  }
}
