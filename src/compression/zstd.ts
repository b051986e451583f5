// The reference decoder, as the zstddec package builds it for WebAssembly. That package's JavaScript is not used: it
// starts asynchronously, by a fetch that the page's policy forbids, and it ignores the decoder's errors.
import type { ByteSource } from "../elf/index.js";
import { CompressionError, CorruptData } from "./error.js";
import { type Ending, type Output, stepsOf } from "./input.js";
import { ZSTD_WASM } from "./zstd-wasm.js";

const BUFFER_BYTES = 2 ** 17;
/** The decoder's own limit, and the zstd command's unless it is told otherwise. */
const MAX_WINDOW_MIB = 128;
/** WebAssembly memory never shrinks, so an instance that has grown past this is not kept. */
const MAX_KEPT_BYTES = 2 ** 25;

/** The words of a ZSTD_inBuffer, followed by those of a ZSTD_outBuffer. */
const Word = { input: 0, inputPosition: 2, output: 3, outputPosition: 5, count: 6 } as const;
/** From zstd_errors.h. Functions return them negated. */
const ErrorCode = { unknownPrefix: 10, windowTooLarge: 16, checksum: 22, dictionary: 32, memory: 64 } as const;

interface ZstdExports {
  readonly memory: WebAssembly.Memory;
  malloc(size: number): number;
  free(address: number): void;
  ZSTD_createDCtx(): number;
  ZSTD_freeDCtx(context: number): void;
  /** Returns 0 at the end of a frame, and more inside one. */
  ZSTD_decompressStream(context: number, output: number, input: number): number;
}

let compiled: WebAssembly.Module | undefined;
let kept: ZstdExports | undefined;

export function decodeZstd(source: ByteSource, output: Output): Ending {
  const library = kept ?? instantiate();
  kept = undefined;
  const context = library.ZSTD_createDCtx();
  const buffers = library.malloc(4 * Word.count + 2 * BUFFER_BYTES);
  if (!context || !buffers) throw errorOf(ErrorCode.memory);
  const ending = decodeFrames(library, context, buffers, source, output);
  library.free(buffers);
  library.ZSTD_freeDCtx(context);
  if (library.memory.buffer.byteLength <= MAX_KEPT_BYTES) kept = library;
  return ending;
}

function instantiate(): ZstdExports {
  try {
    compiled ??= new WebAssembly.Module(Uint8Array.from(atob(ZSTD_WASM), (character) => character.charCodeAt(0)));
    const imports = { env: { emscripten_notify_memory_growth: (): void => {} } };
    return new WebAssembly.Instance(compiled, imports).exports as unknown as ZstdExports;
  } catch (error) {
    const cause = (error as Error).message;
    throw new CompressionError(
      `zstd needs WebAssembly, which cannot start here (${cause}): unpack it first with zstd -d`,
    );
  }
}

function decodeFrames(
  library: ZstdExports,
  context: number,
  buffers: number,
  source: ByteSource,
  output: Output,
): Ending {
  const compressedAt = buffers + 4 * Word.count;
  const plainAt = compressedAt + BUFFER_BYTES;
  // Views are made anew each time, because the memory may have grown.
  const bytes = (address: number, length: number): Uint8Array => new Uint8Array(library.memory.buffer, address, length);
  const words = (): Uint32Array => new Uint32Array(library.memory.buffer, buffers, Word.count);
  let isInFrame = true;
  for (const step of stepsOf(source, BUFFER_BYTES)) {
    bytes(compressedAt, step.length).set(step);
    words().set([compressedAt, step.length, 0], Word.input);
    for (let more = true; more; ) {
      words().set([plainAt, BUFFER_BYTES, 0], Word.output);
      const status = library.ZSTD_decompressStream(context, buffers + 4 * Word.output, buffers + 4 * Word.input);
      if (status < 0) throw errorOf(-status);
      const { [Word.inputPosition]: read, [Word.outputPosition]: written } = words();
      output(bytes(plainAt, written));
      isInFrame = status > 0;
      more = read < step.length || (isInFrame && written === BUFFER_BYTES);
    }
  }
  return isInFrame ? "cut short" : "whole";
}

function errorOf(code: number): Error {
  switch (code) {
    case ErrorCode.windowTooLarge:
      return new CompressionError(
        `its zstd window is too large to unpack here (over ${MAX_WINDOW_MIB} MiB): unpack it first with zstd -d --long=31`,
      );
    case ErrorCode.memory:
      return new CompressionError("there is too little memory for its zstd window: unpack it first with zstd -d");
    case ErrorCode.dictionary:
      return new CompressionError("its zstd data needs a dictionary: unpack it first with zstd -d -D DICTIONARY");
    case ErrorCode.unknownPrefix:
      return new CorruptData("something else follows a frame");
    case ErrorCode.checksum:
      return new CorruptData("a frame does not match its checksum");
    default:
      return new CorruptData(`a frame cannot be decoded (zstd's error ${code})`);
  }
}
