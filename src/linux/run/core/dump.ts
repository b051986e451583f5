import { EXECUTE, PAGE_SIZE, type Range, RangeTree, READ, WRITE } from "../../../cpu/index.js";
import { FileType, SegmentFlag, SegmentType } from "../../../elf/index.js";
import type { SignalInfo } from "../../abi/signal-info.js";
import { concatenate } from "../../abi/user-memory.js";
import type { AddressSpace } from "../../memory/address-space.js";
import { type Mapping, pageCeiling, pageFloor } from "../../memory/mapping.js";
import type { Thread } from "../../tasks/thread.js";
import type { CoreDump } from "../../types.js";
import { coreNotes } from "./notes.js";
import { dumpedParts } from "./segments.js";
import { FILE_HEADER, PROGRAM_HEADER, SECTION_HEADER } from "./structures.js";

/** As a count of program headers, this says that the real one is in the first section header. */
const PN_XNUM = 0xffff;

/** Its range is its place in the core file. */
interface Segment extends Range {
  readonly mapping: Mapping;
}

/** The core of a process that is about to die. Its memory is read only when asked for, and is not copied. */
export function dumpCore(thread: Thread, info: SignalInfo): CoreDump {
  const { space } = thread.process;
  const parts = dumpedParts(space);
  const notes = coreNotes(thread, info);
  const notesSize = notes.reduce((sum, { length }) => sum + length, 0);
  let size = pageCeiling(notesOffset(thread, parts.length) + notesSize);
  const segments = parts.map((part): Segment => {
    size += part.size;
    return { start: size - part.size, end: size, mapping: part.mapping };
  });
  const stored = new RangeTree<Segment>();
  for (const segment of segments) if (segment.end > segment.start) stored.add(segment);
  const head = concatenate([...headers(thread, segments, notesSize), ...notes]);
  return {
    size,
    read(offset: number, length: number): Uint8Array {
      const bytes = new Uint8Array(Math.max(0, Math.min(length, size - offset)));
      bytes.set(head.subarray(offset, offset + bytes.length));
      for (const segment of stored.overlapping(offset, offset + length)) copySegment(space, segment, bytes, offset);
      return bytes;
    },
    *extents() {
      let extent = { offset: 0, length: pageCeiling(head.length) };
      for (const segment of stored.overlapping(0, size)) {
        for (const offset of pagesWithData(space, segment, segment.start, segment.end)) {
          if (offset > extent.offset + extent.length) {
            yield extent;
            extent = { offset, length: 0 };
          }
          extent.length += PAGE_SIZE;
        }
      }
      yield extent;
    },
  };
}

/** The program headers follow the file's, and have one section header after them if they are too many to count there. */
function sectionHeaderOffset({ process: { abi } }: Thread, segmentCount: number): number {
  return FILE_HEADER.size(abi) + (segmentCount + 1) * PROGRAM_HEADER[abi.wordSize].size(abi);
}

function notesOffset(thread: Thread, segmentCount: number): number {
  const sectionHeaderSize = segmentCount + 1 >= PN_XNUM ? SECTION_HEADER.size(thread.process.abi) : 0;
  return sectionHeaderOffset(thread, segmentCount) + sectionHeaderSize;
}

function headers(thread: Thread, segments: readonly Segment[], notesSize: number): Uint8Array[] {
  const { process } = thread;
  const { abi } = process;
  const programHeader = PROGRAM_HEADER[abi.wordSize];
  const count = segments.length + 1;
  const sections = count >= PN_XNUM ? [SECTION_HEADER.pack(abi, { size: 1, info: count })] : [];
  const file = FILE_HEADER.pack(abi, {
    identity: Uint8Array.of(0x7f, 0x45, 0x4c, 0x46, abi.wordSize / 4, abi.littleEndian ? 1 : 2, 1),
    type: FileType.core,
    machine: process.program.machine,
    version: 1,
    programHeaders: FILE_HEADER.size(abi),
    size: FILE_HEADER.size(abi),
    programHeaderSize: programHeader.size(abi),
    programHeaderCount: Math.min(count, PN_XNUM),
    sectionHeaders: sections.length && sectionHeaderOffset(thread, segments.length),
    sectionHeaderSize: sections.length && SECTION_HEADER.size(abi),
    sectionHeaderCount: sections.length,
  });
  const notes = { type: SegmentType.note, offset: notesOffset(thread, segments.length), fileSize: notesSize };
  const loads = segments.map(({ mapping, mapping: { rights }, start, end }) => ({
    type: SegmentType.load,
    flags:
      (rights & READ && SegmentFlag.read) |
      (rights & WRITE && SegmentFlag.write) |
      (rights & EXECUTE && SegmentFlag.execute),
    offset: start,
    address: mapping.start,
    fileSize: end - start,
    memorySize: mapping.end - mapping.start,
    alignment: PAGE_SIZE,
  }));
  return [file, ...[notes, ...loads].map((values) => programHeader.pack(abi, values)), ...sections];
}

/** Where in the core file, from `start` up to `end`, a segment has pages that may hold anything but zeros. */
function pagesWithData(space: AddressSpace, segment: Segment, start: number, end: number): number[] {
  const { mapping } = segment;
  if (mapping.file) return Array.from({ length: (end - start) / PAGE_SIZE }, (_, page) => start + page * PAGE_SIZE);
  const distance = mapping.start - segment.start;
  return space.memory.usedPages(start + distance, end - start).map((address) => address - distance);
}

/** Fills in what `bytes`, which starts at `position` in the core file, holds of a segment. */
function copySegment(space: AddressSpace, segment: Segment, bytes: Uint8Array, position: number): void {
  const start = Math.max(segment.start, position);
  const end = Math.min(segment.end, position + bytes.length);
  for (const page of pagesWithData(space, segment, pageFloor(start), pageCeiling(end))) {
    const from = Math.max(page, start);
    const part = space.peek(segment.mapping.start + from - segment.start, Math.min(end, page + PAGE_SIZE) - from);
    if (part) bytes.set(part, from - position);
  }
}
