// The LZ4 frame and block formats. lz4js needs the whole of both input and output in memory, and checks no bounds.

import type { ByteSource } from "../elf/index.js";
import { CorruptData } from "./error.js";
import { type Ending, Input, isSkippable, type Output, untilEndOfInput } from "./input.js";
import { SlidingWindow } from "./window.js";
import { Xxh32 } from "./xxh32.js";

const FRAME_MAGIC = 0x184d2204;
const LEGACY_MAGIC = 0x184c2102;
const Flag = { dictionary: 1, reserved: 2, checksum: 4, size: 8, blockChecksums: 16, independentBlocks: 32 } as const;
const STORED = 2 ** 31;
const MAX_DISTANCE = 2 ** 16;
/** Legacy frames have larger blocks than any other kind. */
const LEGACY_BLOCK_BYTES = 2 ** 23;
/**
 * The largest compressed size of such a block. A legacy frame has no end mark: a larger number is the next frame's
 * magic.
 */
const MAX_LEGACY_COMPRESSED_BYTES = LEGACY_BLOCK_BYTES + Math.floor(LEGACY_BLOCK_BYTES / 255) + 16;
const MIN_MATCH = 4;

export function decodeLz4(source: ByteSource, output: Output): Ending {
  const decoder = new Lz4Decoder(new Input(source), output);
  return untilEndOfInput(() => decoder.frames());
}

class Lz4Decoder {
  readonly #window: SlidingWindow;
  /** The checksum of the current frame's content. */
  #checksum: Xxh32 | undefined;
  #size = 0;

  constructor(
    private readonly input: Input,
    output: Output,
  ) {
    this.#window = new SlidingWindow(MAX_DISTANCE, LEGACY_BLOCK_BYTES, (bytes) => {
      this.#checksum?.update(bytes);
      this.#size += bytes.length;
      output(bytes);
    });
  }

  frames(): void {
    const { input } = this;
    for (let isLegacy = false; !input.isAtEnd; ) {
      const word = input.littleEndian32();
      if (isLegacy && word <= MAX_LEGACY_COMPRESSED_BYTES) {
        this.#legacyBlock(word);
        continue;
      }
      isLegacy = word === LEGACY_MAGIC;
      if (word === FRAME_MAGIC) this.#frame();
      else if (isSkippable(word)) input.skip(input.littleEndian32());
      else if (!isLegacy) throw new CorruptData("something else follows a frame");
    }
  }

  #frame(): void {
    const [input, window] = [this.input, this.#window];
    const { flags, maxBytes, size } = readFrameHeader(input);
    this.#checksum = flags & Flag.checksum ? new Xxh32() : undefined;
    this.#size = 0;
    window.reset();
    for (let header = input.littleEndian32(); header !== 0; header = input.littleEndian32()) {
      if (header % STORED > maxBytes) throw new CorruptData("a block is longer than it may be");
      const block = input.block(header % STORED);
      if (flags & Flag.independentBlocks) window.reset();
      window.block(maxBytes, () => (header >= STORED ? window.copy(block) : decodeBlock(block, input, window)));
      if (flags & Flag.blockChecksums) input.expect(Xxh32.of(block).digest(), "a block does not match its checksum");
    }
    if (size !== undefined && size !== this.#size) throw new CorruptData("a frame is not as long as its header says");
    if (this.#checksum) input.expect(this.#checksum.digest(), "a frame does not match its checksum");
    this.#checksum = undefined;
  }

  #legacyBlock(length: number): void {
    const [input, window] = [this.input, this.#window];
    const block = input.block(length);
    window.reset();
    window.block(LEGACY_BLOCK_BYTES, () => decodeBlock(block, input, window));
    if (block.length < length) throw input.overrun();
  }
}

function readFrameHeader(input: Input): { flags: number; maxBytes: number; size: number | undefined } {
  const start = input.position;
  const [flags, sizeCode] = [input.byte(), input.byte() >> 4];
  if (flags >> 6 !== 1 || flags & (Flag.dictionary | Flag.reserved) || sizeCode > 7) {
    throw new CorruptData("a frame is of an unknown kind");
  }
  const size = flags & Flag.size ? input.littleEndian32() + 2 ** 32 * input.littleEndian32() : undefined;
  const header = input.since(start);
  const [, checksum] = Xxh32.of(header.read(0, header.size)).digest();
  input.expect([checksum], "a frame's header does not match its checksum");
  return { flags, maxBytes: 2 ** (8 + 2 * sizeCode), size };
}

/** Each sequence is a token, some literal bytes, and, unless it is the last, a match. */
function decodeBlock(block: Uint8Array, input: Input, window: SlidingWindow): void {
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
    window.copy(block, at, Math.min(literals, block.length - at));
    at += literals;
    if (at === block.length) return;
    const distance = byte() + 256 * byte();
    window.repeat(distance, MIN_MATCH + extended(token & 15));
  }
}
