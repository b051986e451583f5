import type { ByteSource } from "../elf/index.js";
import { CorruptData } from "./error.js";

/** Receives unpacked bytes in order. They are valid only until it returns. */
export type Output = (bytes: Uint8Array) => void;

/** Data that is cut short lacks its last checksum, so what came out of it may be damaged. */
export type Ending = "whole" | "cut short";

/** Unpacks all of `source`, or as much as there is if it ends early. It throws CorruptData if it finds damage. */
export type Decoder = (source: ByteSource, output: Output) => Ending;

const STEP = 2 ** 17;
const READ_AHEAD = 4096;

export function* stepsOf(source: ByteSource, step: number = STEP): Generator<Uint8Array> {
  for (let at = 0; at < source.size; at += step) yield source.read(at, step);
}

/** In zstd and lz4, a frame that starts with such a word holds no data. Its length comes next. */
export function isSkippable(magic: number): boolean {
  return magic >>> 4 === 0x184d2a5;
}

class EndOfInput extends Error {}

/** Runs `decode`, which simply stops where its Input does. */
export function untilEndOfInput(decode: () => void): Ending {
  try {
    decode();
    return "whole";
  } catch (error) {
    if (error instanceof EndOfInput) return "cut short";
    throw error;
  }
}

/** Reads compressed data in order. */
export class Input {
  position = 0;
  #ahead: Uint8Array = new Uint8Array();
  #aheadStart = 0;

  constructor(private readonly source: ByteSource) {}

  get isAtEnd(): boolean {
    return this.position >= this.source.size;
  }

  /** The next `length` bytes, or fewer where the data is cut short. */
  block(length: number): Uint8Array {
    const start = this.#advance(length);
    return this.#ahead.subarray(start, start + length);
  }

  /** The next `length` bytes, all of them. */
  bytes(length: number): Uint8Array {
    const bytes = this.block(length);
    if (bytes.length < length) throw new EndOfInput();
    return bytes;
  }

  /** All that was read from `start` on. */
  since(start: number): ByteSource {
    const size = this.position - start;
    return { size, read: (at: number, length: number) => this.source.read(start + at, Math.min(length, size - at)) };
  }

  skip(length: number): void {
    this.position += length;
    if (this.position > this.source.size) throw new EndOfInput();
  }

  /** Passes over bytes that must be the `expected` ones. */
  expect(expected: ArrayLike<number>, complaint: string): void {
    for (let index = 0; index < expected.length; index++) {
      if (this.byte() !== expected[index]) throw new CorruptData(complaint);
    }
  }

  /** The error for a block that ended too soon: either it is wrong, or the data was cut short inside it. */
  overrun(): Error {
    return this.position > this.source.size ? new EndOfInput() : new CorruptData("a block ends too soon");
  }

  byte(): number {
    const index = this.#advance(1);
    if (index >= this.#ahead.length) throw new EndOfInput();
    return this.#ahead[index];
  }

  bigEndian16(): number {
    return this.byte() * 256 + this.byte();
  }

  littleEndian32(): number {
    return this.byte() + this.byte() * 2 ** 8 + this.byte() * 2 ** 16 + this.byte() * 2 ** 24;
  }

  /** Returns where the next `length` bytes start among those read ahead, which spares a system call for each field. */
  #advance(length: number): number {
    const { position } = this;
    if (position < this.#aheadStart || position + length > this.#aheadStart + this.#ahead.length) {
      this.#ahead = this.source.read(position, Math.max(length, READ_AHEAD));
      this.#aheadStart = position;
    }
    this.position += length;
    return position - this.#aheadStart;
  }
}
