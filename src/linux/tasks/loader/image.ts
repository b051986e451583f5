import { EXECUTE, PAGE_SIZE, READ, WRITE } from "../../../cpu/index.js";
import { FileType, type Segment, SegmentFlag } from "../../../elf/index.js";
import { EINVAL } from "../../abi/errno.js";
import { hex } from "../../abi/user-memory.js";
import type { AddressSpace } from "../../memory/address-space.js";
import { anonymousMapping, pageCeiling, pageFloor } from "../../memory/mapping.js";
import { type ElfImage, Unrunnable } from "./executable.js";

/** Where an ELF file ended up. */
export interface LoadedImage {
  /** What was added to the addresses in the file. */
  readonly bias: number;
  readonly entry: number;
  readonly programHeaders: number;
  readonly end: number;
}

/** Maps a file's segments. One that can go anywhere goes at `base`, or without that wherever there is room. */
export function mapImage(space: AddressSpace, image: ElfImage, base: number | undefined): LoadedImage {
  const { header } = image.elf;
  const segments = image.elf.loadableSegments().filter(({ memorySize }) => memorySize > 0);
  if (segments.length === 0) throw new Unrunnable("corrupt ELF file: it has nothing to load");
  const start = pageFloor(Math.min(...segments.map(({ address }) => address)));
  const end = pageCeiling(Math.max(...segments.map(({ address, memorySize }) => address + memorySize)));
  const bias = header.type === FileType.shared ? place(space, segments, end - start, base) - start : 0;
  if (start + bias < PAGE_SIZE || end + bias > space.mappingCeiling) {
    throw new Unrunnable(`it asks for addresses ${hex(start)} to ${hex(end - 1)}, which programs cannot use`, EINVAL);
  }
  for (const segment of segments) mapSegment(space, image, segment, segment.address + bias);

  const { offset } = header.programHeaders;
  const holder = segments.find((segment) => offset >= segment.offset && offset < segment.offset + segment.fileSize);
  const programHeaders = bias + (holder ? holder.address + offset - holder.offset : 0);
  return { bias, entry: bias + header.entry, programHeaders, end: end + bias };
}

function place(space: AddressSpace, segments: readonly Segment[], size: number, base: number | undefined): number {
  if (base === undefined) return space.findRoom(size);
  const alignments = segments.map(({ alignment }) => alignment).filter((value) => Number.isInteger(Math.log2(value)));
  return base - (base % Math.max(PAGE_SIZE, ...alignments));
}

function mapSegment(space: AddressSpace, { file }: ElfImage, segment: Segment, address: number): void {
  const { flags, offset, fileSize, memorySize } = segment;
  const rights =
    (flags & SegmentFlag.read ? READ : 0) |
    (flags & SegmentFlag.write ? WRITE : 0) |
    (flags & SegmentFlag.execute ? EXECUTE : 0);
  const start = pageFloor(address);
  const zerosStart = fileSize > 0 ? pageCeiling(address + fileSize) : start;
  const end = pageCeiling(address + memorySize);
  if (fileSize > 0) {
    if (offset % PAGE_SIZE !== address % PAGE_SIZE) {
      throw new Unrunnable("corrupt ELF file: a segment's address and offset differ within a page", EINVAL);
    }
    space.add({ ...anonymousMapping(start, zerosStart, rights, file.path), file, offset: pageFloor(offset) });
    if (memorySize > fileSize) {
      space.memory.force(address + fileSize, zerosStart - address - fileSize, WRITE).fill(0);
    }
  }
  if (end > zerosStart) space.add(anonymousMapping(zerosStart, end, rights | READ | WRITE));
}
