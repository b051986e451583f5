import type { ByteSource } from "../elf/index.js";
import { decodeGzip } from "./deflate.js";
import { type Decoder, Input, isSkippable, untilEndOfInput } from "./input.js";
import { decodeLz4 } from "./lz4.js";
import { decodeXz, XZ_MAGIC } from "./xz.js";
import { decodeZstd } from "./zstd.js";

export interface Format {
  readonly name: string;
  readonly magic: readonly number[];
  readonly decode?: Decoder;
}

const ZSTD: Format = { name: "zstd", magic: [0x28, 0xb5, 0x2f, 0xfd], decode: decodeZstd };
const FORMATS: readonly Format[] = [
  { name: "gzip", magic: [0x1f, 0x8b], decode: decodeGzip },
  ZSTD,
  { name: "xz", magic: XZ_MAGIC, decode: decodeXz },
  { name: "lz4", magic: [0x04, 0x22, 0x4d, 0x18], decode: decodeLz4 },
  { name: "lz4", magic: [0x02, 0x21, 0x4c, 0x18], decode: decodeLz4 },
  { name: "bzip2", magic: [0x42, 0x5a, 0x68] },
];

export function compressionOf(source: ByteSource): Format | undefined {
  const input = new Input(source);
  let skipped = 0;
  untilEndOfInput(() => {
    while (isSkippable(input.littleEndian32())) {
      const length = input.littleEndian32();
      input.position += length;
      skipped = input.position;
    }
  });
  const start = source.read(Math.min(skipped, source.size), XZ_MAGIC.length);
  const format = FORMATS.find(({ magic }) => magic.every((byte, index) => start[index] === byte));
  // Only zstd and lz4 have skippable frames. If neither follows, zstd's decoder will say what is wrong.
  return skipped === 0 || format?.name === "lz4" ? format : ZSTD;
}
