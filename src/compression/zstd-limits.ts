import { type ByteSource, Fields } from "../elf/index.js";
import { CompressionError } from "./error.js";
import { SKIPPABLE_MAGIC } from "./input.js";

const FRAME_MAGIC = 0xfd2fb528;
const REPEATED_BYTE_BLOCK = 1;
/** What the zstd command accepts unless told otherwise. */
const MAX_WINDOW = 2 ** 27;
/** The decoder moves its whole window after every block. This allows 64 GiB with the usual window. */
const MAX_BYTES_MOVED = 2 ** 40;

/** Walks the headers of zstd data, and refuses what would take the decoder too much memory or time. */
export function checkZstdLimits(source: ByteSource): void {
  const fieldsAt = (offset: number): Fields => {
    const bytes = new Uint8Array(20);
    bytes.set(source.read(offset, bytes.length));
    return new Fields(bytes, { wordSize: 8, littleEndian: true });
  };
  let moved = 0;
  for (let at = 0; at < source.size; ) {
    const frame = fieldsAt(at);
    if (frame.u32(0) >>> 4 === SKIPPABLE_MAGIC) {
      at += 8 + frame.u32(4);
      continue;
    }
    if (frame.u32(0) !== FRAME_MAGIC) return;
    const { headerSize, window, checksumSize } = parseFrameHeader(frame);
    at += headerSize;
    for (let isLast = false; !isLast && at < source.size; ) {
      moved += window;
      if (window > MAX_WINDOW || moved > MAX_BYTES_MOVED) {
        throw new CompressionError("its zstd window is too large to unpack here: unpack it first with zstd -d");
      }
      const block = fieldsAt(at).u32(0) & 0xffffff;
      isLast = (block & 1) === 1;
      at += 3 + (((block >> 1) & 3) === REPEATED_BYTE_BLOCK ? 1 : block >> 3);
    }
    at += checksumSize;
  }
}

/** RFC 8878, section 3.1.1.1. In a frame of a single segment, the window is the whole content. */
function parseFrameHeader(frame: Fields): Record<"headerSize" | "window" | "checksumSize", number> {
  const [flags, windowCode] = [frame.u8(4), frame.u8(5)];
  const isSingleSegment = (flags >> 5) & 1;
  const sizeAt = 6 - isSingleSegment + [0, 1, 2, 4][flags & 3];
  const sizeLength = [isSingleSegment, 2, 4, 8][flags >> 6];
  const contentSize = frame.slice(sizeAt, sizeLength).bytes.reduceRight((sum, byte) => sum * 256 + byte, 0);
  return {
    headerSize: sizeAt + sizeLength,
    window: isSingleSegment ? contentSize : 2 ** (10 + (windowCode >> 3)) * (1 + (windowCode & 7) / 8),
    checksumSize: flags & 4,
  };
}
