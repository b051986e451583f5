import { type ByteSource, isElf } from "../elf/index.js";
import { CompressionError, CorruptData } from "./error.js";
import { compressionOf } from "./formats.js";
import type { Decoder, Ending } from "./input.js";
import { type Store, UnpackedCore } from "./unpacked.js";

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

export interface Unpacked {
  readonly source: ByteSource;
  readonly warnings: readonly string[];
}

/** The core itself, whether `source` is compressed or not. A stream that ends early gives a truncated core. */
export function unpacked(source: ByteSource, { createStore, hostDecoder, onProgress }: Unpacking): Unpacked {
  const format = compressionOf(source);
  if (!format) return { source, warnings: [] };
  const { name } = format;
  const decode = hostDecoder?.(name) ?? format.decode;
  if (!decode) throw new CompressionError(`compressed with ${name}: unpack it first with ${name} -d`);

  const core = new UnpackedCore(createStore());
  let reached = 0;
  const read = (offset: number, length: number): Uint8Array => {
    reached = Math.max(reached, Math.min(offset + length, source.size));
    return source.read(offset, length);
  };
  let ending: Ending;
  try {
    ending = decode({ size: source.size, read }, (bytes) => {
      const isSomethingElse = core.size === 0 && bytes.length >= 4 && !isElf(bytes);
      if (isSomethingElse) throw new CompressionError(`not a core dump inside its ${name}`);
      core.append(bytes);
      onProgress?.({ bytes: core.size, fraction: reached / source.size });
    });
  } catch (error) {
    throw error instanceof CorruptData ? new CompressionError(`corrupt ${name} data: ${error.message}`) : error;
  }
  if (core.size === 0) throw new CompressionError(`its ${name} data ends before any of the core`);
  // Damage can make data seem to end early, even after it has given a core of the full size.
  const warning = `the ${name} data ends early, so damage to the core cannot be ruled out`;
  return { source: core, warnings: ending === "whole" ? [] : [warning] };
}
