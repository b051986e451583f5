// The gzip and zlib formats. pako is a port of zlib, and verifies their checksums and lengths as zlib does.
import {
  Z_BUF_ERROR,
  Z_NO_FLUSH,
  Z_OK,
  Z_STREAM_END,
  ZStream,
  zlibInflate,
  zlibInflateInit2,
  zlibInflateReset,
} from "pako";
import type { ByteSource } from "../elf/index.js";
import { CorruptData } from "./error.js";
import { type Decoder, type Ending, type Output, stepsOf } from "./input.js";
import { isAllZero } from "./zeros.js";

const OUTPUT_BYTES = 2 ** 17;
/** zlib's way to name a format: the bits of the largest window, and 16 more for gzip. */
const WindowBits = { zlib: 15, gzip: 31 } as const;

/** Unpacks `step`, and returns how much of it is left. Only zeros after the end of a member stop it early. */
export type InflateStep = (step: Uint8Array) => number;

/** Feeds all of `source` to `inflate`. Like the gzip command, it lets zeros follow the last member. */
export function inflateAll(source: ByteSource, inflate: InflateStep): void {
  let isPadding = false;
  for (const step of stepsOf(source)) {
    const left: number = isPadding ? step.length : inflate(step);
    isPadding = left > 0;
    if (!isAllZero(step.subarray(step.length - left))) throw new CorruptData("something else follows its end");
  }
}

function decode(windowBits: number, source: ByteSource, output: Output): Ending {
  const stream = new ZStream();
  zlibInflateInit2(stream, windowBits);
  stream.output = new Uint8Array(OUTPUT_BYTES);
  let hasEnded = false;
  inflateAll(source, (step) => {
    [stream.input, stream.next_in, stream.avail_in] = [step, 0, step.length];
    do {
      if (hasEnded && step[stream.next_in] === 0) break;
      if (hasEnded) zlibInflateReset(stream);
      [stream.next_out, stream.avail_out] = [0, OUTPUT_BYTES];
      const status = zlibInflate(stream, Z_NO_FLUSH);
      hasEnded = status === Z_STREAM_END;
      if (!hasEnded && status !== Z_OK && status !== Z_BUF_ERROR)
        throw new CorruptData(stream.msg || "it needs a dictionary");
      output(stream.output.subarray(0, stream.next_out));
    } while (stream.avail_in > 0 || (stream.avail_out === 0 && !hasEnded));
    return stream.avail_in;
  });
  return hasEnded ? "whole" : "cut short";
}

export const decodeGzip: Decoder = (source: ByteSource, output: Output) => decode(WindowBits.gzip, source, output);
export const decodeZlib: Decoder = (source: ByteSource, output: Output) => decode(WindowBits.zlib, source, output);
