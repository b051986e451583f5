// The .xz format and its LZMA2 chunks. The decoders on npm are asynchronous or native, or hold all their output in
// memory; the inspector's functions are synchronous, run in browsers, and read cores larger than memory.

import { sha256 } from "@noble/hashes/sha2.js";
import { type ByteSource, toByteSource } from "../elf/index.js";
import { type Checksum, Crc, crc32 } from "./crc.js";
import { CompressionError, CorruptData } from "./error.js";
import { type Ending, Input, type Output, untilEndOfInput } from "./input.js";
import { Lzma } from "./lzma.js";
import { SlidingWindow } from "./window.js";
import { isAllZero, viewOf } from "./zeros.js";

export const XZ_MAGIC = [0xfd, 0x37, 0x7a, 0x58, 0x5a, 0];
const FOOTER_MAGIC = [0x59, 0x5a];
/** The kinds of check that a stream may have on its blocks, by their numbers. */
const CHECKS: Readonly<Record<number, () => Checksum>> = {
  0: () => ({ update: (): void => {}, digest: () => new Uint8Array() }),
  1: () => new Crc(32),
  4: () => new Crc(64),
  10: () => sha256.create(),
};
const LZMA2_FILTER = 0x21;
const BlockFlag = { moreFilters: 3, reserved: 0x3c, compressedSize: 0x40, unpackedSize: 0x80 } as const;
/** Twice what `xz -9` uses. */
const MAX_DICTIONARY_MIB = 128;
const MAX_CHUNK_BYTES = 2 ** 21;
/** A chunk's first byte says what it is, and for LZMA how much is reset: each kind resets what those before it do. */
const Chunk = {
  end: 0,
  storedAnew: 1,
  stored: 2,
  lzma: 0x80,
  newState: 0xa0,
  newProperties: 0xc0,
  anew: 0xe0,
} as const;

interface BlockHeader {
  readonly dictionarySize: number;
  readonly compressedSize: number | undefined;
  readonly unpackedSize: number | undefined;
}

export function decodeXz(source: ByteSource, output: Output): Ending {
  const decoder = new XzDecoder(new Input(source), output);
  return untilEndOfInput(() => decoder.streams());
}

/** The sizes of a stream's blocks, which its index repeats. They are kept as a checksum, so that memory is bounded. */
class BlockSizes {
  count = 0;
  readonly #crc = new Crc(64);

  add(stored: number, unpacked: number): void {
    this.count++;
    this.#crc.update(new Uint8Array(Float64Array.of(stored, unpacked).buffer));
  }

  equals(other: BlockSizes): boolean {
    return this.count === other.count && this.#crc.digest().join() === other.#crc.digest().join();
  }
}

class XzDecoder {
  #largestWindow: SlidingWindow | undefined;
  /** The checksum of the current block's content. */
  #check: Checksum | undefined;
  #size = 0;

  constructor(
    private readonly input: Input,
    private readonly output: Output,
  ) {}

  streams(): void {
    const { input } = this;
    while (!input.isAtEnd) {
      // Streams may be padded with words of zeros.
      if (input.littleEndian32() === 0) continue;
      input.position -= 4;
      this.#stream();
    }
  }

  #stream(): void {
    const { input } = this;
    input.expect(XZ_MAGIC, "something else follows a stream");
    const flags = input.bigEndian16();
    expectCrcSince(input, input.position - 2, "a stream's header");
    const createCheck = CHECKS[flags];
    if (!createCheck) throw refusal("check is of a kind that cannot be verified here");
    const sizes = new BlockSizes();
    for (let headerWords = input.byte(); headerWords !== 0; headerWords = input.byte()) {
      this.#block(headerWords, createCheck(), sizes);
    }
    const indexStart = input.position - 1;
    verifyIndex(input, indexStart, sizes);
    verifyFooter(input, input.position - indexStart, flags);
  }

  #block(headerWords: number, check: Checksum, sizes: BlockSizes): void {
    const { input } = this;
    const start = input.position - 1;
    const fields = input.bytes(4 * headerWords - 1);
    expectCrcSince(input, start, "a block's header");
    const header = parseBlockHeader(fields);
    const dataStart = input.position;
    [this.#check, this.#size] = [check, 0];
    decodeChunks(input, this.#windowFor(header.dictionarySize));
    const [end, size] = [input.position, this.#size];
    if ((header.compressedSize ?? end - dataStart) !== end - dataStart || (header.unpackedSize ?? size) !== size) {
      throw new CorruptData("a block is not as long as its header says");
    }
    skipPadding(input);
    const digest = check.digest();
    input.expect(digest, "a block does not match its checksum");
    sizes.add(end - start + digest.length, size);
  }

  #windowFor(maxDistance: number): SlidingWindow {
    if (this.#largestWindow && this.#largestWindow.maxDistance >= maxDistance) return this.#largestWindow;
    this.#largestWindow = new SlidingWindow(maxDistance, MAX_CHUNK_BYTES, (bytes) => {
      this.#check?.update(bytes);
      this.#size += bytes.length;
      this.output(bytes);
    });
    return this.#largestWindow;
  }
}

function parseBlockHeader(fields: Uint8Array): BlockHeader {
  const input = new Input(toByteSource(fields));
  let header: BlockHeader | undefined;
  untilEndOfInput(() => {
    const flags = input.byte();
    const compressedSize = flags & BlockFlag.compressedSize ? readNumber(input) : undefined;
    const unpackedSize = flags & BlockFlag.unpackedSize ? readNumber(input) : undefined;
    const isPlain = !(flags & BlockFlag.moreFilters) && readNumber(input) === LZMA2_FILTER && readNumber(input) === 1;
    if (!isPlain) throw refusal("filters cannot be undone here");
    const code = input.byte();
    const dictionarySize = (2 + (code & 1)) * 2 ** ((code >> 1) + 11);
    if (dictionarySize > MAX_DICTIONARY_MIB * 2 ** 20) {
      throw refusal(`dictionary is too large to unpack here (over ${MAX_DICTIONARY_MIB} MiB)`);
    }
    const isKnown = !(flags & BlockFlag.reserved) && isAllZero(fields.subarray(input.position));
    if (isKnown) header = { dictionarySize, compressedSize, unpackedSize };
  });
  if (!header) throw new CorruptData("a block's header is of an unknown kind");
  return header;
}

function verifyIndex(input: Input, start: number, sizes: BlockSizes): void {
  const listed = new BlockSizes();
  const count = readNumber(input);
  while (count === sizes.count && listed.count < count) listed.add(readNumber(input), readNumber(input));
  if (count !== sizes.count || !listed.equals(sizes)) throw new CorruptData("the index does not match the blocks");
  skipPadding(input);
  expectCrcSince(input, start, "the index");
}

function verifyFooter(input: Input, indexBytes: number, flags: number): void {
  const crc = input.littleEndian32();
  const fields = input.bytes(6);
  if (crc !== crc32(toByteSource(fields))) throw new CorruptData("a stream's footer does not match its checksum");
  const view = viewOf(fields);
  if (4 * (view.getUint32(0, true) + 1) !== indexBytes || view.getUint16(4) !== flags) {
    throw new CorruptData("a stream's footer does not match the stream");
  }
  input.expect(FOOTER_MAGIC, "a stream does not end where it should");
}

function decodeChunks(input: Input, window: SlidingWindow): void {
  let lzma: Lzma | undefined;
  window.reset();
  for (let kind = input.byte(); kind !== Chunk.end; kind = input.byte()) {
    if (kind === Chunk.storedAnew || kind >= Chunk.anew) window.reset();
    if (kind <= Chunk.stored) {
      const bytes = input.block(input.bigEndian16() + 1);
      window.block(bytes.length, () => window.copy(bytes));
      continue;
    }
    const size = (kind & 31) * 2 ** 16 + input.bigEndian16() + 1;
    const compressedSize = input.bigEndian16() + 1;
    if (kind >= Chunk.newProperties) lzma = new Lzma(input.byte(), input, window);
    else if (kind >= Chunk.newState) lzma &&= new Lzma(lzma.properties, input, window);
    if (kind < Chunk.lzma || !lzma) throw new CorruptData("a chunk is of an unknown kind");
    lzma.decode(input.block(compressedSize), size);
  }
}

/** Seven bits to a byte, the lowest first. */
function readNumber(input: Input): number {
  let value = 0;
  for (let shift = 0; shift < 63; shift += 7) {
    const byte = input.byte();
    value += (byte & 127) * 2 ** shift;
    if (byte < 128) return value;
  }
  throw new CorruptData("a number does not end");
}

function skipPadding(input: Input): void {
  input.expect(new Uint8Array(-input.position & 3), "its padding is not zeros");
}

function expectCrcSince(input: Input, start: number, what: string): void {
  const crc = crc32(input.since(start));
  if (input.littleEndian32() !== crc) throw new CorruptData(`${what} does not match its checksum`);
}

function refusal(trouble: string): CompressionError {
  return new CompressionError(`its xz ${trouble}: unpack it first with xz -d`);
}
