import { toByteSource } from "../elf/index.js";
import { decodeZlib } from "./deflate.js";
import { CorruptData } from "./error.js";
import { decodeZstd } from "./zstd.js";

const DECODERS = { zlib: decodeZlib, zstd: decodeZstd } as const;

export type SectionFormat = keyof typeof DECODERS;

/** Unpacks the data of a compressed ELF section. Its streams or frames must together hold exactly `size` bytes. */
export function unpackSection(format: SectionFormat, compressed: Uint8Array, size: number): Uint8Array {
  const plain = new Uint8Array(size);
  let length = 0;
  const ending = DECODERS[format](toByteSource(compressed), (bytes) => {
    if (length + bytes.length > size) throw new CorruptData("it is longer than its header says");
    plain.set(bytes, length);
    length += bytes.length;
  });
  if (ending !== "whole") throw new CorruptData("it ends early");
  if (length < size) throw new CorruptData("it is shorter than its header says");
  return plain;
}
