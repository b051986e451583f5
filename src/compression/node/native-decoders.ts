// Node's own decoders are several times quicker than those written in JavaScript. Their public interface either waits
// for the event loop or holds all the output, so they are stepped through their handle, if it still has its old form.
import zlib from "node:zlib";
import type { ByteSource } from "../../elf/index.js";
import { type Decoder, type Output, stepsOf } from "../input.js";

const OUTPUT_BYTES = 2 ** 20;
const NO_FLUSH = 0;
const FACTORIES: Readonly<Record<string, string>> = { gzip: "createGunzip", zstd: "createZstdDecompress" };

type Span = [bytes: Uint8Array, offset: number, length: number];

interface Engine {
  readonly _handle?: { writeSync?(flush: number, ...inputAndOutput: [...Span, ...Span]): void };
  /** What is left of the output and of the input. */
  readonly _writeState?: Uint32Array;
  readonly errored: Error | null;
  on(event: "error", listener: () => void): void;
  close(): void;
}

/** Nothing where this Node lacks the format. It has zstd from 22.15 on. */
export function nativeDecoder(format: string): Decoder | undefined {
  const factories = zlib as unknown as Record<string, (() => Engine) | undefined>;
  const engine = factories[FACTORIES[format]]?.();
  const { _handle: handle, _writeState: left } = engine ?? {};
  const write = handle?.writeSync?.bind(handle);
  if (!engine || !write || !left) return undefined;

  return (source: ByteSource, output: Output): void => {
    const buffer = new Uint8Array(OUTPUT_BYTES);
    // The error is thrown below, and would be emitted again later.
    engine.on("error", () => {});
    try {
      for (const step of stepsOf(source)) {
        for (let unread = step.length, more = true; more; unread = left[1]) {
          write(NO_FLUSH, step, step.length - unread, unread, buffer, 0, buffer.length);
          if (engine.errored) throw engine.errored;
          output(buffer.subarray(0, buffer.length - left[0]));
          more = left[0] === 0 || (left[1] > 0 && left[1] < unread);
        }
      }
    } finally {
      engine.close();
    }
  };
}
