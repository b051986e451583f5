// Node's own zlib is several times quicker than one in JavaScript. Its public interface for streams waits for the
// event loop, so it is stepped through its handle, if that still has its old form.
import { constants, createGunzip } from "node:zlib";
import type { ByteSource } from "../../elf/index.js";
import { inflateAll } from "../deflate.js";
import { CorruptData } from "../error.js";
import type { Decoder, Ending, Output } from "../input.js";

const OUTPUT_BYTES = 2 ** 20;

type Span = [bytes: Uint8Array, offset: number, length: number];

interface Engine {
  readonly _handle?: { writeSync?(flush: number, ...inputAndOutput: [...Span, ...Span]): void };
  /** What is left of the output and of the input. */
  readonly _writeState?: Uint32Array;
  readonly errored: Error | null;
  on(event: "error", listener: () => void): void;
  close(): void;
}

/** Node's own decoder for a format. Only gzip has one. */
export function nativeDecoder(format: string): Decoder | undefined {
  if (format !== "gzip") return undefined;
  const engine: Engine = createGunzip();
  const { _handle: handle, _writeState: left } = engine;
  const write = handle?.writeSync?.bind(handle);
  if (!write || !left) return undefined;

  return (source: ByteSource, output: Output): Ending => {
    const buffer = new Uint8Array(OUTPUT_BYTES);
    // The error is thrown below, and would be emitted again later.
    engine.on("error", () => {});
    try {
      inflateAll(source, (step) => {
        for (let unread = step.length, more = true; more; unread = left[1]) {
          write(constants.Z_NO_FLUSH, step, step.length - unread, unread, buffer, 0, buffer.length);
          if (engine.errored) throw new CorruptData(engine.errored.message);
          output(buffer.subarray(0, buffer.length - left[0]));
          more = left[0] === 0 || (left[1] > 0 && left[1] < unread);
        }
        return left[1];
      });
      write(constants.Z_FINISH, new Uint8Array(1), 0, 0, buffer, 0, buffer.length);
      return engine.errored ? "cut short" : "whole";
    } finally {
      engine.close();
    }
  };
}
