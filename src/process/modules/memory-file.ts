import { type ByteSource, DynamicTag, parseTags, type Segment, SegmentType, wordBytes } from "../../elf/index.js";
import type { Memory } from "../memory.js";

const MAX_DYNAMIC_BYTES = 64 * 1024;
/** glibc adds the bias to these in place, on most machines. */
const RELOCATED_TAGS = [DynamicTag.hash, DynamicTag.gnuHash, DynamicTag.strings, DynamicTag.symbols];

interface Part {
  readonly offset: number;
  readonly size: number;
  read(from: number, length: number): Uint8Array | undefined;
}

/** A module's file as far as it is loaded: it has no sections, so its only symbols are those that it exports. */
export function fileInMemory(memory: Memory, segments: readonly Segment[], bias: number): ByteSource {
  const { wordSize } = memory.abi;
  const loaded = segments
    .filter(({ type }) => type === SegmentType.load)
    .map(
      ({ offset, address, fileSize }): Part => ({
        offset,
        size: fileSize,
        read: (from: number, length: number) => memory.fields(bias + address + from, length)?.bytes,
      }),
    );
  const noSections = wordPart(memory, 24 + 2 * wordSize, 0);
  const parts = [...loaded, noSections, ...unrelocatedTags(memory, segments, bias)];
  const size = loaded.reduce((end, part) => Math.max(end, part.offset + part.size), 0);

  function read(offset: number, length: number): Uint8Array {
    const bytes = new Uint8Array(Math.max(0, Math.min(length, size - offset)));
    for (const part of parts) {
      const [start, end] = [Math.max(offset, part.offset), Math.min(offset + bytes.length, part.offset + part.size)];
      if (start < end) bytes.set(part.read(start - part.offset, end - start) ?? [], start - offset);
    }
    return bytes;
  }
  return { size, read };
}

function unrelocatedTags(memory: Memory, segments: readonly Segment[], bias: number): Part[] {
  const dynamic = segments.find(({ type }) => type === SegmentType.dynamic);
  const table = dynamic && memory.fields(bias + dynamic.address, Math.min(dynamic.fileSize, MAX_DYNAMIC_BYTES));
  if (!table) return [];
  return [...parseTags(table)]
    .filter(([tag, { value }]) => RELOCATED_TAGS.some((relocated) => relocated === tag) && value >= bias)
    .map(([, { offset, value }]) => wordPart(memory, dynamic.offset + offset + memory.abi.wordSize, value - bias));
}

function wordPart({ abi }: Memory, offset: number, value: number): Part {
  const bytes = wordBytes(abi, value);
  return { offset, size: bytes.length, read: (from: number, length: number) => bytes.subarray(from, from + length) };
}
