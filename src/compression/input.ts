import type { ByteSource } from "../elf/index.js";
import { CorruptData } from "./error.js";

/** Receives unpacked bytes in order. They are valid only until it returns. */
export type Output = (bytes: Uint8Array) => void;

/** Unpacks all of `source`, or as much as there is if it ends early. It throws if the data is corrupt. */
export type Decoder = (source: ByteSource, output: Output) => void;

/** In zstd and lz4, a frame whose first word has these upper 28 bits holds no data. */
export const SKIPPABLE_MAGIC = 0x184d2a5;

/** Small, because gzip may turn one step into a thousand times as much in one piece. */
const STEP = 16 * 1024;

export function* stepsOf(source: ByteSource): Generator<Uint8Array> {
  for (let at = 0; at < source.size; at += STEP) yield source.read(at, STEP);
}

class EndOfInput extends Error {}

/** Runs `decode`, which simply stops where its Input does. */
export function untilEndOfInput(decode: () => void): void {
  try {
    decode();
  } catch (error) {
    if (!(error instanceof EndOfInput)) throw error;
  }
}

/** Reads packed data in order. */
export class Input {
  position = 0;

  constructor(private readonly source: ByteSource) {}

  get isAtEnd(): boolean {
    return this.position >= this.source.size;
  }

  /** The next `length` bytes, or fewer where the data is cut short. */
  block(length: number): Uint8Array {
    this.position += length;
    return this.source.read(this.position - length, length);
  }

  /** The error for a block that ended too soon: either it is wrong, or the data was cut short inside it. */
  overrun(): Error {
    return this.position > this.source.size ? new EndOfInput() : new CorruptData("a block ends too soon");
  }

  byte(): number {
    const [byte] = this.block(1);
    if (byte === undefined) throw new EndOfInput();
    return byte;
  }

  bigEndian16(): number {
    return this.byte() * 256 + this.byte();
  }

  littleEndian32(): number {
    return this.byte() + this.byte() * 2 ** 8 + this.byte() * 2 ** 16 + this.byte() * 2 ** 24;
  }
}
