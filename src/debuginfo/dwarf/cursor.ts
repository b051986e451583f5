import { ElfError, type Fields } from "../../elf/index.js";

export function badDebugInformation(detail: string): ElfError {
  return new ElfError("corrupt", detail);
}

/** Reads DWARF's encodings one after another. */
export class Cursor {
  constructor(
    readonly section: Fields,
    public at: number,
  ) {}

  u8(): number {
    return this.section.u8(this.at++);
  }

  unsigned(size: number): number {
    const { littleEndian } = this.section.encoding;
    let value = 0;
    for (let index = 0; index < size; index++) {
      value = value * 256 + this.section.u8(this.at + (littleEndian ? size - 1 - index : index));
    }
    this.at += size;
    return value;
  }

  leb128(signed = false): number {
    for (let value = 0, scale = 1; scale < 2 ** 77; ) {
      const byte = this.u8();
      value += (byte & 0x7f) * scale;
      scale *= 128;
      if (byte < 0x80) return signed && byte & 0x40 ? value - scale : value;
    }
    throw badDebugInformation("a number does not end");
  }

  /** Passes over `length` bytes, and returns that length. */
  skip(length: number): number {
    this.at += length;
    return length;
  }

  /** Passes over an inline string, and returns where it starts. */
  skipString(): number {
    const start = this.at;
    while (this.u8() !== 0);
    return start;
  }
}
