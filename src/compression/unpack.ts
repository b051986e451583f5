import { Gunzip } from "fflate";
import { Decompress } from "fzstd";
import { type ByteSource, isElf } from "../elf/index.js";
import { CompressionError, CorruptData } from "./error.js";
import { type Decoder, type Output, stepsOf } from "./input.js";
import { decodeLz4 } from "./lz4.js";
import { type Store, UnpackedCore } from "./unpacked.js";
import { decodeXz, XZ_MAGIC } from "./xz.js";
import { checkZstdLimits } from "./zstd-limits.js";

export interface Progress {
  /** The bytes of the core that have been unpacked, or read from a pipe. */
  readonly bytes: number;
  /** How much of the work is done, from 0 to 1. For a pipe it is not known. */
  readonly fraction?: number;
}

export interface ProgressOptions {
  /** Called again and again while a core is unpacked or read from a pipe. */
  readonly onProgress?: (progress: Progress) => void;
}

export interface Unpacking extends ProgressOptions {
  createStore(): Store;
  /** A quicker decoder for a format, if the host has one. */
  readonly hostDecoder?: (format: string) => Decoder | undefined;
}

const FORMATS: readonly { name: string; magic: readonly number[]; decode?: Decoder }[] = [
  { name: "gzip", magic: [0x1f, 0x8b], decode: decodeGzip },
  { name: "zstd", magic: [0x28, 0xb5, 0x2f, 0xfd], decode: decodeZstd },
  { name: "xz", magic: XZ_MAGIC, decode: decodeXz },
  { name: "lz4", magic: [0x04, 0x22, 0x4d, 0x18], decode: decodeLz4 },
  { name: "bzip2", magic: [0x42, 0x5a, 0x68] },
];

export function compressionOf(source: ByteSource): (typeof FORMATS)[number] | undefined {
  const start = source.read(0, XZ_MAGIC.length);
  return FORMATS.find(({ magic }) => magic.every((byte, index) => start[index] === byte));
}

/** The core itself, whether `source` is compressed or not. A stream that ends early gives a truncated core. */
export function unpacked(source: ByteSource, { createStore, hostDecoder, onProgress }: Unpacking): ByteSource {
  const format = compressionOf(source);
  if (!format) return source;
  const { name } = format;
  const decode = hostDecoder?.(name) ?? format.decode;
  if (!decode) throw new CompressionError(`compressed with ${name}: unpack it first with ${name} -d`);

  const core = new UnpackedCore(createStore());
  let reached = 0;
  const read = (offset: number, length: number): Uint8Array => {
    reached = Math.min(offset + length, source.size);
    return source.read(offset, length);
  };
  try {
    decode({ size: source.size, read }, (bytes) => {
      const isSomethingElse = core.size === 0 && bytes.length >= 4 && !isElf(bytes);
      if (isSomethingElse) throw new CompressionError(`not a core dump inside its ${name}`);
      core.append(bytes);
      onProgress?.({ bytes: core.size, fraction: reached / source.size });
    });
  } catch (error) {
    // The libraries give their errors a code.
    if (!(error instanceof CorruptData || "code" in (error as Error))) throw error;
    throw new CompressionError(`corrupt ${name} data: ${(error as Error).message}`);
  }
  if (core.size === 0) throw new CompressionError(`its ${name} data ends before any of the core`);
  return core;
}

function decodeGzip(source: ByteSource, output: Output): void {
  const decoder = new Gunzip(output);
  for (const step of stepsOf(source)) decoder.push(step);
}

function decodeZstd(source: ByteSource, output: Output): void {
  checkZstdLimits(source);
  const decoder = new Decompress(output);
  for (const step of stepsOf(source)) decoder.push(step);
}
