import { InspectError } from "../error.js";

const CHUNK_SIZE = 16 * 1024;
const MAX_GIB_IN_MEMORY = 2;

/** Holds a decompressed core. It starts as all zeros, and is given only the pages that are not. */
export interface SparseStore {
  write(offset: number, bytes: Uint8Array): void;
  read(offset: number, length: number): Uint8Array;
}

export function tooLarge(limit: number): InspectError {
  return new InspectError(`it unpacks to more than ${limit} GiB: unpack it to a file first`);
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
