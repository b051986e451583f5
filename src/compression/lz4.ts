// The LZ4 frame and block formats. lz4js needs the whole of both input and output in memory, and checks no bounds.

import type { ByteSource } from "../elf/index.js";
import { CorruptData } from "./error.js";
import { History } from "./history.js";
import { Input, type Output, SKIPPABLE_MAGIC, untilEndOfInput } from "./input.js";

const FRAME_MAGIC = 0x184d2204;
const Flag = { dictionary: 1, checksum: 4, size: 8, blockChecksums: 16 } as const;
const STORED = 2 ** 31;
const REACH = 2 ** 16;
const MAX_BLOCK_BYTES = 2 ** 22;
const MIN_MATCH = 4;

export function decodeLz4(source: ByteSource, output: Output): void {
  const input = new Input(source);
  const history = new History(REACH, MAX_BLOCK_BYTES, output);
  untilEndOfInput(() => {
    while (!input.isAtEnd) {
      const magic = input.littleEndian32();
      if (magic === FRAME_MAGIC) decodeFrame(input, history);
      else if (magic >>> 4 === SKIPPABLE_MAGIC) input.position = input.littleEndian32() + input.position;
      else throw new CorruptData("something else follows a frame");
    }
  });
}

function decodeFrame(input: Input, history: History): void {
  const [flags, sizeCode] = [input.byte(), input.byte() >> 4];
  if (flags >> 6 !== 1 || flags & Flag.dictionary || sizeCode > 7)
    throw new CorruptData("a frame is of an unknown kind");
  const maxBytes = 2 ** (8 + 2 * sizeCode);
  input.position += 1 + (flags & Flag.size);
  history.reset();
  for (let header = input.littleEndian32(); header !== 0; header = input.littleEndian32()) {
    if (header % STORED > maxBytes) throw new CorruptData("a block is longer than it may be");
    const block = input.block(header % STORED);
    history.block(maxBytes, () => (header >= STORED ? history.copy(block) : decodeBlock(block, input, history)));
    if (flags & Flag.blockChecksums) input.position += 4;
  }
  input.position += flags & Flag.checksum;
}

/** Each sequence is a token, some literal bytes, and, unless it is the last, a match. */
function decodeBlock(block: Uint8Array, input: Input, history: History): void {
  let at = 0;
  const byte = (): number => {
    if (at >= block.length) throw input.overrun();
    return block[at++];
  };
  const extended = (nibble: number): number => {
    let count = nibble;
    for (let more = nibble === 15 ? 255 : 0; more === 255; count += more) more = byte();
    return count;
  };
  for (;;) {
    const token = byte();
    const literals = extended(token >> 4);
    history.copy(block, at, Math.min(literals, block.length - at));
    at += literals;
    if (at === block.length) return;
    const distance = byte() + 256 * byte();
    history.repeat(distance, MIN_MATCH + extended(token & 15));
  }
}
