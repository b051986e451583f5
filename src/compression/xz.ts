// The .xz format and its LZMA2 chunks. The decoders on npm are asynchronous or native, or hold all their output in
// memory; the inspector's functions are synchronous, run in browsers, and read cores larger than memory.

import type { ByteSource } from "../elf/index.js";
import { CompressionError, CorruptData } from "./error.js";
import { History } from "./history.js";
import { Input, type Output, untilEndOfInput } from "./input.js";
import { Lzma } from "./lzma.js";

export const XZ_MAGIC = [0xfd, 0x37, 0x7a, 0x58, 0x5a, 0];
const LZMA2_FILTER = 0x21;
const BlockFlag = { moreFilters: 3, packedSize: 0x40, unpackedSize: 0x80 } as const;
/** Twice what `xz -9` uses. */
const MAX_DICTIONARY = 2 ** 27;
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

export function decodeXz(source: ByteSource, output: Output): void {
  const input = new Input(source);
  let largest: History | undefined;
  const historyFor = (reach: number): History => {
    if (!largest || largest.reach < reach) largest = new History(reach, MAX_CHUNK_BYTES, output);
    return largest;
  };
  untilEndOfInput(() => {
    while (!input.isAtEnd) {
      // Streams may be padded with words of zeros.
      if (input.littleEndian32() === 0) continue;
      input.position -= 4;
      decodeStream(input, historyFor);
    }
  });
}

function decodeStream(input: Input, historyFor: (reach: number) => History): void {
  if (!XZ_MAGIC.every((byte) => input.byte() === byte)) throw new CorruptData("something else follows a stream");
  const check = input.bigEndian16() & 15;
  const checkBytes = check && 2 << Math.ceil(check / 3);
  input.position += 4;
  for (let headerWords = input.byte(); headerWords !== 0; headerWords = input.byte()) {
    const dataStart = input.position + 4 * headerWords + 3;
    const history = historyFor(readDictionarySize(input));
    input.position = dataStart;
    decodeChunks(input, history);
    skipPadded(input, checkBytes);
  }
  // The index has two numbers for each block. Its checksum and the footer follow.
  for (let numbers = 2 * readNumber(input); numbers > 0; numbers--) readNumber(input);
  skipPadded(input, 4 + 12);
}

function readDictionarySize(input: Input): number {
  const flags = input.byte();
  if (flags & BlockFlag.packedSize) readNumber(input);
  if (flags & BlockFlag.unpackedSize) readNumber(input);
  const isPlain = !(flags & BlockFlag.moreFilters) && readNumber(input) === LZMA2_FILTER && readNumber(input) === 1;
  const code = input.byte();
  const size = (2 + (code & 1)) * 2 ** ((code >> 1) + 11);
  if (isPlain && size <= MAX_DICTIONARY) return size;
  const trouble = isPlain ? "dictionary is too large to unpack" : "filters cannot be undone";
  throw new CompressionError(`its xz ${trouble} here: unpack it first with xz -d`);
}

function decodeChunks(input: Input, history: History): void {
  let lzma: Lzma | undefined;
  history.reset();
  for (let kind = input.byte(); kind !== Chunk.end; kind = input.byte()) {
    if (kind === Chunk.storedAnew || kind >= Chunk.anew) history.reset();
    if (kind <= Chunk.stored) {
      const bytes = input.block(input.bigEndian16() + 1);
      history.block(bytes.length, () => history.copy(bytes));
      continue;
    }
    const size = (kind & 31) * 2 ** 16 + input.bigEndian16() + 1;
    const packedSize = input.bigEndian16() + 1;
    if (kind >= Chunk.newProperties) lzma = new Lzma(input.byte(), input, history);
    else if (kind >= Chunk.newState) lzma &&= new Lzma(lzma.properties, input, history);
    if (kind < Chunk.lzma || !lzma) throw new CorruptData("a chunk is of an unknown kind");
    lzma.decode(input.block(packedSize), size);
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

function skipPadded(input: Input, length: number): void {
  input.position = 4 * Math.ceil(input.position / 4) + length;
}
