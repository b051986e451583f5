// CRC-32 and CRC-64, which Node 20 and browsers lack. A remainder is kept as two 32-bit halves, lowest bit first.
import type { ByteSource } from "../elf/index.js";
import { stepsOf } from "./input.js";
import { isZeroBetween, viewOf } from "./zeros.js";

const SLICES = 8;
const ZERO_RUN = 4096;
const FILE_STEP = 2 ** 20;

/** A checksum of bytes that come in parts. */
export interface Checksum {
  update(bytes: Uint8Array): void;
  /** The checksum, in the byte order in which files store it. */
  digest(): Uint8Array;
}

/** Advances remainders by the slicing-by-8 method. */
class Polynomial {
  /** The remainder of each byte, followed by none to seven bytes of zeros. */
  readonly #table = new Int32Array(2 * 256 * SLICES);
  /** For each bit of a remainder, the remainder that this bit alone leaves after a run of zeros. */
  #afterZeros: Int32Array[] | undefined;

  constructor(reversedLow: number, reversedHigh: number) {
    for (let byte = 0; byte < 256; byte++) {
      let [low, high] = [byte, 0];
      for (let slice = 0; slice < SLICES; slice++) {
        for (let bit = 0; bit < 8; bit++) {
          const mask = -(low & 1);
          low = ((low >>> 1) | (high << 31)) ^ (reversedLow & mask);
          high = (high >>> 1) ^ (reversedHigh & mask);
        }
        this.#table.set([low, high], 2 * (256 * slice + byte));
      }
    }
  }

  advance(remainder: Int32Array, view: DataView, start: number, end: number): void {
    const table = this.#table;
    let low = remainder[0];
    let high = remainder[1];
    let at = start;
    for (; at + SLICES <= end; at += SLICES) {
      const first = low ^ view.getInt32(at, true);
      const second = high ^ view.getInt32(at + 4, true);
      low = high = 0;
      for (let byte = 0; byte < 4; byte++) {
        const early = 2 * (256 * (7 - byte) + ((first >>> (8 * byte)) & 255));
        const late = 2 * (256 * (3 - byte) + ((second >>> (8 * byte)) & 255));
        low ^= table[early] ^ table[late];
        high ^= table[early + 1] ^ table[late + 1];
      }
    }
    for (; at < end; at++) {
      const entry = 2 * ((low ^ view.getUint8(at)) & 255);
      low = ((low >>> 8) | (high << 24)) ^ table[entry];
      high = (high >>> 8) ^ table[entry + 1];
    }
    remainder[0] = low;
    remainder[1] = high;
  }

  /** Cores are mostly zeros. A CRC is linear, so a run of them can be passed in one step for each bit. */
  advanceOverZeros(remainder: Int32Array): void {
    this.#afterZeros ??= Array.from({ length: 64 }, (_, bit) => {
      const single = new Int32Array(2);
      single[bit >> 5] = 1 << (bit & 31);
      this.advance(single, viewOf(new Uint8Array(ZERO_RUN)), 0, ZERO_RUN);
      return single;
    });
    let low = 0;
    let high = 0;
    for (let bit = 0; bit < 64; bit++) {
      const mask = -((remainder[bit >> 5] >>> (bit & 31)) & 1);
      low ^= this.#afterZeros[bit][0] & mask;
      high ^= this.#afterZeros[bit][1] & mask;
    }
    remainder[0] = low;
    remainder[1] = high;
  }
}

/** IEEE 802.3's and ECMA-182's, with their bits reversed. */
const COEFFICIENTS = { 32: [0xedb88320, 0], 64: [0xd7870f42, 0xc96c5795] } as const;
const polynomials: Partial<Record<32 | 64, Polynomial>> = {};

export class Crc implements Checksum {
  readonly #polynomial: Polynomial;
  readonly #remainder: Int32Array;

  constructor(private readonly bits: 32 | 64) {
    const [low, high] = COEFFICIENTS[bits];
    this.#polynomial = polynomials[bits] ??= new Polynomial(low, high);
    this.#remainder = Int32Array.of(-1, bits === 64 ? -1 : 0);
  }

  update(bytes: Uint8Array): void {
    const view = viewOf(bytes);
    for (let at = 0; at < bytes.length; at += ZERO_RUN) {
      const end = Math.min(at + ZERO_RUN, bytes.length);
      if (end - at === ZERO_RUN && isZeroBetween(view, at, end)) this.#polynomial.advanceOverZeros(this.#remainder);
      else this.#polynomial.advance(this.#remainder, view, at, end);
    }
  }

  digest(): Uint8Array {
    return new Uint8Array(this.bits / 8).map((_, index) => ~this.#remainder[index >> 2] >>> (8 * (index & 3)));
  }
}

export function crc32(source: ByteSource): number {
  const crc = new Crc(32);
  for (const step of stepsOf(source, FILE_STEP)) crc.update(step);
  return viewOf(crc.digest()).getUint32(0, true);
}
