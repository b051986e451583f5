import { EXECUTE, PAGE_SIZE, READ, WRITE } from "../../../cpu/index.js";
import { FileType, SegmentFlag, SegmentType } from "../../../elf/index.js";
import type { SignalInfo } from "../../abi/signal-info.js";
import { concatenate } from "../../abi/user-memory.js";
import type { AddressSpace } from "../../memory/address-space.js";
import { pageCeiling, pageFloor } from "../../memory/mapping.js";
import type { Thread } from "../../tasks/thread.js";
import { coreNotes } from "./notes.js";
import { type Dumped, dumpedParts } from "./segments.js";
import { FILE_HEADER, PROGRAM_HEADER } from "./structures.js";

/** An ELF core file that is put together as it is read. */
export interface CoreDump {
  readonly size: number;
  /** Fewer bytes come back where the file ends. */
  read(offset: number, length: number): Uint8Array;
}

interface Segment extends Dumped {
  /** In the core file. */
  readonly offset: number;
}

/** The core of a process that is about to die. Its memory is read only when asked for, and is not copied. */
export function dumpCore(thread: Thread, info: SignalInfo): CoreDump {
  const { space } = thread.process;
  const parts = dumpedParts(space);
  const notes = coreNotes(thread, info);
  let end = pageCeiling(notesOffset(thread, parts.length) + notes.length);
  const segments = parts.map((part) => {
    const segment = { ...part, offset: end };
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

function notesOffset({ process: { abi } }: Thread, mappingCount: number): number {
  return FILE_HEADER.size(abi) + (mappingCount + 1) * PROGRAM_HEADER[abi.wordSize].size(abi);
}

function headers(thread: Thread, segments: readonly Segment[], notesSize: number): Uint8Array[] {
  const { process } = thread;
  const { abi } = process;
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
