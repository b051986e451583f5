import { Gunzip } from "fflate";
import { Decompress } from "fzstd";
import { type ByteSource, isElf } from "../../elf/index.js";
import { InspectError } from "../error.js";

/** Holds a decompressed core. It starts as all zeros, and is given only the chunks that are not. */
export interface SparseStore {
  write(offset: number, bytes: Uint8Array): void;
  read(offset: number, length: number): Uint8Array;
}

interface Decoder {
  push(compressed: Uint8Array): void;
}

type Output = (bytes: Uint8Array) => void;

const FORMATS: readonly { name: string; magic: number[]; decoder?: (output: Output) => Decoder }[] = [
  { name: "gzip", magic: [0x1f, 0x8b], decoder: (output: Output) => new Gunzip(output) },
  { name: "zstd", magic: [0x28, 0xb5, 0x2f, 0xfd], decoder: (output: Output) => new Decompress(output) },
  { name: "xz", magic: [0xfd, 0x37, 0x7a, 0x58] },
  { name: "lz4", magic: [0x04, 0x22, 0x4d, 0x18] },
  { name: "bzip2", magic: [0x42, 0x5a, 0x68] },
];

/** Small, because gzip may turn one step into a thousand times as much in one piece. */
const INPUT_STEP = 16 * 1024;
const CHUNK_SIZE = 64 * 1024;
const MAX_DECOMPRESSED_GIB = 64;
const MAX_GIB_IN_MEMORY = 2;

/** The core itself, whether `source` is compressed or not. A stream that ends early gives a truncated core. */
export function decompressed(source: ByteSource, createStore: () => SparseStore): ByteSource {
  const start = source.read(0, 4);
  const format = FORMATS.find(({ magic }) => magic.every((byte, index) => start[index] === byte));
  if (!format) return source;
  const { name, decoder: createDecoder } = format;
  if (!createDecoder) throw new InspectError(`compressed with ${name}: unpack it first with ${name} -d`);

  const store = createStore();
  let size = 0;
  const decoder = createDecoder((bytes) => {
    if (size === 0 && bytes.length >= 4 && !isElf(bytes)) throw new InspectError(`not a core dump inside its ${name}`);
    for (let at = 0; at < bytes.length; at += CHUNK_SIZE) {
      const chunk = bytes.subarray(at, at + CHUNK_SIZE);
      if (!isAllZero(chunk)) store.write(size + at, chunk);
    }
    size += bytes.length;
    if (size > MAX_DECOMPRESSED_GIB * 2 ** 30) throw tooLarge(MAX_DECOMPRESSED_GIB);
  });
  try {
    for (let at = 0; at < source.size; at += INPUT_STEP) decoder.push(source.read(at, INPUT_STEP));
  } catch (error) {
    if (error instanceof InspectError) throw error;
    throw new InspectError(`corrupt ${name} data: ${(error as Error).message}`);
  }
  if (size === 0) throw new InspectError(`its ${name} data ends before any of the core`);
  return { size, read: (at: number, length: number) => store.read(at, Math.max(0, Math.min(length, size - at))) };
}

function tooLarge(limit: number): InspectError {
  return new InspectError(`it unpacks to more than ${limit} GiB: unpack it to a file first`);
}

function isAllZero(bytes: Uint8Array): boolean {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const wholeWords = bytes.length & ~3;
  for (let at = 0; at < wholeWords; at += 4) if (view.getInt32(at) !== 0) return false;
  return bytes.subarray(wholeWords).every((byte) => byte === 0);
}

export class MemoryStore implements SparseStore {
  readonly #chunks = new Map<number, Uint8Array>();

  write(offset: number, bytes: Uint8Array): void {
    for (const { index, from, to, at } of pieces(offset, bytes.length)) {
      const chunk = this.#chunks.get(index) ?? new Uint8Array(CHUNK_SIZE);
      chunk.set(bytes.subarray(at, at + to - from), from);
      this.#chunks.set(index, chunk);
    }
    if (this.#chunks.size * CHUNK_SIZE > MAX_GIB_IN_MEMORY * 2 ** 30) throw tooLarge(MAX_GIB_IN_MEMORY);
  }

  read(offset: number, length: number): Uint8Array {
    const bytes = new Uint8Array(length);
    for (const { index, from, to, at } of pieces(offset, length)) {
      bytes.set(this.#chunks.get(index)?.subarray(from, to) ?? [], at);
    }
    return bytes;
  }
}

/** Splits a range at chunk boundaries: bytes `from` to `to` of chunk `index` lie `at` bytes into the range. */
function* pieces(offset: number, length: number): Generator<Record<"index" | "from" | "to" | "at", number>> {
  for (let at = 0; at < length; ) {
    const from = (offset + at) % CHUNK_SIZE;
    const to = Math.min(CHUNK_SIZE, from + length - at);
    yield { index: Math.floor((offset + at) / CHUNK_SIZE), from, to, at };
    at += to - from;
  }
}
