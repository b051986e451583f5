import { CorruptData } from "./error.js";
import type { Output } from "./input.js";

const SHORT_MATCH = 24;

/** The sliding window of an LZ77 decoder: recent output, from which matches are copied. It is written in blocks. */
export class SlidingWindow {
  /** How many bytes were written since the last reset. */
  length = 0;
  readonly #bytes: Uint8Array;
  #at = 0;
  #end = 0;

  constructor(
    /** How far back a match may start. */
    readonly maxDistance: number,
    maxBlockBytes: number,
    private readonly output: Output,
  ) {
    this.#bytes = new Uint8Array(2 * maxDistance + maxBlockBytes);
  }

  /** Lets `write` add at most `maxBytes`, and passes them on, even if it then throws. */
  block(maxBytes: number, write: () => void): void {
    if (this.#at + maxBytes > this.#bytes.length) {
      this.#bytes.copyWithin(0, this.#at - this.maxDistance, this.#at);
      this.#at = this.maxDistance;
    }
    const start = this.#at;
    this.#end = start + maxBytes;
    try {
      write();
    } finally {
      this.output(this.#bytes.subarray(start, this.#at));
    }
  }

  get isBlockFull(): boolean {
    return this.#at >= this.#end;
  }

  reset(): void {
    this.length = 0;
  }

  /** The last byte is at distance 1. Before the first there are zeros. */
  byteAt(distance: number): number {
    return distance > this.length ? 0 : this.#bytes[this.#at - distance];
  }

  put(byte: number): void {
    this.#bytes[this.#advance(1)] = byte;
  }

  copy(source: Uint8Array, start = 0, count: number = source.length): void {
    const [bytes, to] = [this.#bytes, this.#advance(count)];
    if (count > SHORT_MATCH) bytes.set(source.subarray(start, start + count), to);
    else for (let index = 0; index < count; index++) bytes[to + index] = source[start + index];
  }

  repeat(distance: number, count: number): void {
    if (distance === 0 || distance > this.length || distance > this.maxDistance)
      throw new CorruptData("a match starts nowhere");
    const bytes = this.#bytes;
    const start = this.#advance(count);
    const from = start - distance;
    const end = start + count;
    if (count <= SHORT_MATCH) for (let to = start; to < end; to++) bytes[to] = bytes[to - distance];
    else if (distance === 1) bytes.fill(bytes[from], start, end);
    // A match may overlap itself, and then each copy doubles what there is to copy.
    else for (let to = start; to < end; to += to - from) bytes.copyWithin(to, from, Math.min(to, from + end - to));
  }

  #advance(count: number): number {
    if (this.#at + count > this.#end) throw new CorruptData("a block is longer than it may be");
    this.length += count;
    this.#at += count;
    return this.#at - count;
  }
}
