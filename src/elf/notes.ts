import { SectionType, SegmentType } from "./constants.js";
import type { Fields } from "./fields.js";
import type { ElfFile } from "./file.js";
import { readSections } from "./sections.js";

export interface Note {
  readonly owner: string;
  readonly type: number;
  readonly contents: Fields;
}

const NOTE_HEADER_SIZE = 12;
const GNU_BUILD_ID = 3;
/** The notes of a program or library are a few dozen bytes; a core's are not searched for a build ID. */
export const MAX_BUILD_NOTES_BYTES = 4096;

/** The notes of one note segment, up to the first that is not all there. */
export function* parseNotes(segment: Fields, segmentAlignment = 4): Generator<Note> {
  const alignment = segmentAlignment === 8 ? 8 : 4;
  const aligned = (offset: number): number => Math.ceil(offset / alignment) * alignment;
  for (let at = 0; at + NOTE_HEADER_SIZE <= segment.bytes.length; ) {
    const [ownerSize, size] = [segment.u32(at), segment.u32(at + 4)];
    const start = aligned(at + NOTE_HEADER_SIZE + ownerSize);
    if (ownerSize === 0 || start + size > segment.bytes.length) return;
    const owner = segment.string(at + NOTE_HEADER_SIZE, Math.min(ownerSize, 32));
    yield { owner, type: segment.u32(at + 8), contents: segment.slice(start, size) };
    at = aligned(start + size);
  }
}

export function findBuildId(segment: Fields, alignment: number): string | undefined {
  for (const { owner, type, contents } of parseNotes(segment, alignment)) {
    if (owner === "GNU" && type === GNU_BUILD_ID) return contents.hex();
  }
  return undefined;
}

export function readBuildId(file: ElfFile): string | undefined {
  // The file that dwz shares between programs has sections alone.
  const places = file.segments.length
    ? file.segments.filter(({ type }) => type === SegmentType.note)
    : readSections(file)
        .filter(({ type }) => type === SectionType.note)
        .map(({ offset, size }) => ({ offset, fileSize: size, alignment: 4 }));
  for (const { offset, fileSize, alignment } of places) {
    if (fileSize > MAX_BUILD_NOTES_BYTES) continue;
    const id = findBuildId(file.read(offset, fileSize, "notes"), alignment);
    if (id) return id;
  }
  return undefined;
}
