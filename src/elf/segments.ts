import { SegmentType } from "./constants.js";
import type { Encoding, Fields } from "./fields.js";

/** One program header. */
export interface Segment {
  readonly type: number;
  readonly flags: number;
  readonly offset: number;
  readonly address: number;
  readonly fileSize: number;
  readonly memorySize: number;
  readonly alignment: number;
}

export function programHeaderSize({ wordSize }: Encoding): number {
  return wordSize === 8 ? 56 : 32;
}

export function parseSegments(table: Fields): Segment[] {
  const is64Bit = table.encoding.wordSize === 8;
  return Array.from(table.records(programHeaderSize(table.encoding)), (record) => ({
    type: record.u32(0),
    flags: record.u32(is64Bit ? 4 : 24),
    offset: record.wordAt(1),
    address: record.wordAt(2),
    fileSize: record.wordAt(4),
    memorySize: record.wordAt(5),
    alignment: record.wordAt(is64Bit ? 6 : 7),
  }));
}

export function tlsSegment({ segments }: { readonly segments?: readonly Segment[] }): Segment | undefined {
  return segments?.find(({ type, memorySize }) => type === SegmentType.tls && memorySize > 0);
}
