// The reference decoder, as the zstddec package builds it for WebAssembly. That package's JavaScript is not used: it
// starts asynchronously, by a fetch that the page's policy forbids, and it ignores the decoder's errors.
import type { ByteSource } from "../elf/index.js";
import { CompressionError, CorruptData } from "./error.js";
import type { Ending, Output } from "./input.js";
import { viewOf } from "./zeros.js";
import { ZSTD_WASM } from "./zstd-wasm.js";

const BUFFER_BYTES = 2 ** 17;
/** What follows the end of a frame is read again, so a file of many small frames needs small steps. */
const FIRST_STEP_BYTES = 2 ** 12;
/** The decoder's own limit, and the zstd command's unless it is told otherwise. */
const MAX_WINDOW_MIB = 128;
const FRAME_MAGIC = 0xfd2fb528;
const SINGLE_SEGMENT_FLAG = 0x20;
/** The byte of a frame's header that gives its window, for the 128 MiB above and for the 2 GiB of `--long=31`. */
const WindowCode = { limit: (27 - 10) << 3, largest: (31 - 10) << 3 } as const;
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
    if (error instanceof RangeError) {
      throw new CompressionError(
        "zstd needs WebAssembly, and the host refused it memory: under ulimit -v, raise the limit or set NODE_OPTIONS=--disable-wasm-trap-handler",
      );
    }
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
  let isInFrame = false;
  let room = 0;
  for (let at = 0; at < source.size; ) {
    const step = source.read(at, isInFrame ? BUFFER_BYTES : FIRST_STEP_BYTES);
    if (step.length === 0) break;
    const compressed = bytes(compressedAt, step.length);
    compressed.set(step);
    if (!isInFrame) room = narrowWindow(compressed) ? MAX_WINDOW_MIB * 2 ** 20 : Number.POSITIVE_INFINITY;
    words().set([compressedAt, step.length, 0], Word.input);
    for (let more = true; more; ) {
      words().set([plainAt, BUFFER_BYTES, 0], Word.output);
      const status = library.ZSTD_decompressStream(context, buffers + 4 * Word.output, buffers + 4 * Word.input);
      // At the end of a narrowed window, a sound match from further back looks like damage.
      if (status < 0) throw errorOf(room < BUFFER_BYTES ? ErrorCode.windowTooLarge : -status);
      const { [Word.inputPosition]: read, [Word.outputPosition]: written } = words();
      room -= written;
      if (room < 0) throw errorOf(ErrorCode.windowTooLarge);
      output(bytes(plainAt, written));
      isInFrame = status > 0;
      more = isInFrame && (read < step.length || written === BUFFER_BYTES);
    }
    at += words()[Word.inputPosition];
  }
  return isInFrame || source.size === 0 ? "cut short" : "whole";
}

/**
 * From a pipe, `zstd --long=31` asks for a window of 2 GiB however small the core is. No match reaches back past the
 * start of its frame, so a smaller window does as well until it is full. Returns whether the header was changed.
 */
function narrowWindow(header: Uint8Array): boolean {
  const [flags, code] = header.subarray(4, 6);
  const isTooWide = code > WindowCode.limit && code <= WindowCode.largest;
  if (!isTooWide || flags & SINGLE_SEGMENT_FLAG || viewOf(header).getUint32(0, true) !== FRAME_MAGIC) return false;
  header[5] = WindowCode.limit;
  return true;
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
