import { type ByteSource, firstRegionFrom, type Region } from "../elf/index.js";
import { CompressionError } from "./error.js";
import { isZeroBetween, viewOf } from "./zeros.js";

const PAGE_SIZE = 4096;
const MAX_GIB = 64;
const MAX_GIB_IN_MEMORY = 2;
const MAX_PIECES = 2 ** 20;

/** Keeps a copy of some bytes somewhere, and returns the way to read it. */
export type Store = (bytes: Uint8Array) => ByteSource["read"];

export function memoryStore(): Store {
  let kept = 0;
  return (bytes: Uint8Array) => {
    kept += bytes.length;
    if (kept > MAX_GIB_IN_MEMORY * 2 ** 30) throw tooLarge();
    const copy = new Uint8Array(bytes);
    return (offset: number, length: number) => copy.subarray(offset, offset + length);
  };
}

/** A core as it comes out of a decoder or a pipe. Cores are mostly zero pages, so only the others are stored. */
export class UnpackedCore implements ByteSource {
  size = 0;
  readonly #pieces: (Region & Pick<ByteSource, "read">)[] = [];

  constructor(readonly store: Store) {}

  append(bytes: Uint8Array): void {
    const view = viewOf(bytes);
    for (let start = 0; start < bytes.length; ) {
      let end = start;
      while (end < bytes.length && !isZeroBetween(view, end, Math.min(end + PAGE_SIZE, bytes.length))) end += PAGE_SIZE;
      if (end > start) this.#keep(this.size + start, bytes.subarray(start, end));
      start = end + PAGE_SIZE;
    }
    this.size += bytes.length;
    if (this.size > MAX_GIB * 2 ** 30 || this.#pieces.length > MAX_PIECES) throw tooLarge();
  }

  read(offset: number, length: number): Uint8Array {
    const bytes = new Uint8Array(Math.max(0, Math.min(length, this.size - offset)));
    const limit = offset + bytes.length;
    for (let index = firstRegionFrom(this.#pieces, offset); this.#pieces[index]?.start < limit; index++) {
      const { start, end, read } = this.#pieces[index];
      const from = Math.max(start, offset);
      bytes.set(read(from - start, Math.min(end, limit) - from), from - offset);
    }
    return bytes;
  }

  #keep(start: number, bytes: Uint8Array): void {
    this.#pieces.push({ start, end: start + bytes.length, read: this.store(bytes) });
  }
}

function tooLarge(): CompressionError {
  return new CompressionError("it is too large to unpack here: unpack it to a file first");
}
