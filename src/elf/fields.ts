import { corrupt } from "./error.js";

export interface Encoding {
  readonly wordSize: 4 | 8;
  readonly littleEndian: boolean;
  /** The processor ignores the top byte of a pointer, and programs may keep a tag there. */
  readonly taggedPointers?: boolean;
}

const utf8 = new TextDecoder();
const HEX_DIGITS = "0123456789abcdef";

/** Bytes seen as the fields of a C structure, in the word size and byte order of their machine. */
export class Fields {
  readonly #view: DataView;

  constructor(
    readonly bytes: Uint8Array,
    readonly encoding: Encoding,
  ) {
    this.#view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  }

  u8(offset: number): number {
    return this.#view.getUint8(this.#checked(offset, 1));
  }

  u16(offset: number): number {
    return this.#view.getUint16(this.#checked(offset, 2), this.encoding.littleEndian);
  }

  u32(offset: number): number {
    return this.#view.getUint32(this.#checked(offset, 4), this.encoding.littleEndian);
  }

  /** An unsigned long. It is rounded above 2^53, where no file offset or ordinary user address lies. */
  word(offset: number): number {
    if (this.encoding.wordSize === 4) return this.u32(offset);
    const [low, high] = this.encoding.littleEndian ? [offset, offset + 4] : [offset + 4, offset];
    return this.u32(high) * 2 ** 32 + this.u32(low);
  }

  /** A pointer, without any tag. */
  address(offset: number): number {
    if (!this.encoding.taggedPointers) return this.word(offset);
    return Number(BigInt.asUintN(56, this.#view.getBigUint64(this.#checked(offset, 8), this.encoding.littleEndian)));
  }

  /** Element `index` of an array of words. */
  wordAt(index: number): number {
    return this.word(index * this.encoding.wordSize);
  }

  /** The same, for a word that need not be an address. */
  exactWordAt(index: number): number | bigint {
    const rounded = this.wordAt(index);
    return Number.isSafeInteger(rounded) ? rounded : this.#view.getBigUint64(8 * index, this.encoding.littleEndian);
  }

  /** The text from `offset` to the next NUL, cut at `maxLength` bytes. */
  string(offset: number, maxLength = 4096): string {
    const text = this.bytes.subarray(offset, offset + maxLength);
    const end = text.indexOf(0);
    return utf8.decode(end < 0 ? text : text.subarray(0, end));
  }

  /** All the bytes in order, two digits each. */
  hex(): string {
    const digits = new Uint8Array(2 * this.bytes.length);
    this.bytes.forEach((byte, index) => {
      digits[2 * index] = HEX_DIGITS.charCodeAt(byte >> 4);
      digits[2 * index + 1] = HEX_DIGITS.charCodeAt(byte & 15);
    });
    return utf8.decode(digits);
  }

  slice(offset: number, length: number = this.bytes.length - offset): Fields {
    return new Fields(this.bytes.subarray(this.#checked(offset, length), offset + length), this.encoding);
  }

  /** The whole records of `size` bytes, in order. */
  *records(size: number): Generator<Fields> {
    for (let offset = 0; offset + size <= this.bytes.length; offset += size) yield this.slice(offset, size);
  }

  #checked(offset: number, length: number): number {
    if (offset < 0 || length < 0 || offset + length > this.bytes.length) throw corrupt("a record is too short");
    return offset;
  }
}

/** A word as it lies in memory. */
export function wordBytes({ wordSize, littleEndian }: Encoding, value: number): Uint8Array {
  const bytes = Uint8Array.from({ length: wordSize }, (_, index) => Math.floor(value / 256 ** index) % 256);
  return littleEndian ? bytes : bytes.reverse();
}
