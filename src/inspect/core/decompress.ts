import { Gunzip } from "fflate";
import { Decompress } from "fzstd";
import { type ByteSource, isElf } from "../../elf/index.js";
import { PAGE_SIZE } from "../abi.js";
import { InspectError } from "../error.js";
import { type SparseStore, tooLarge } from "./sparse-store.js";
import { checkZstdLimits } from "./zstd-limits.js";

interface Decoder {
  push(compressed: Uint8Array): void;
}

type Output = (bytes: Uint8Array) => void;

const FORMATS: readonly { name: string; magic: number[]; decoder?: (output: Output) => Decoder }[] = [
  { name: "gzip", magic: [0x1f, 0x8b], decoder: (output: Output) => new Gunzip(output) },
  { name: "zstd", magic: [0x28, 0xb5, 0x2f, 0xfd], decoder: (output: Output) => new Decompress(output) },
  { name: "xz", magic: [0xfd, 0x37, 0x7a, 0x58] },
  { name: "lz4", magic: [0x04, 0x22, 0x4d, 0x18] },
  { name: "bzip2", magic: [0x42, 0x5a, 0x68] },
];

/** Small, because gzip may turn one step into a thousand times as much in one piece. */
const INPUT_STEP = 16 * 1024;
const MAX_DECOMPRESSED_GIB = 64;

/** The core itself, whether `source` is compressed or not. A stream that ends early gives a truncated core. */
export function decompressed(source: ByteSource, createStore: () => SparseStore): ByteSource {
  const start = source.read(0, 4);
  const format = FORMATS.find(({ magic }) => magic.every((byte, index) => start[index] === byte));
  if (!format) return source;
  const { name, decoder: createDecoder } = format;
  if (!createDecoder) throw new InspectError(`compressed with ${name}: unpack it first with ${name} -d`);
  if (name === "zstd") checkZstdLimits(source);

  const store = createStore();
  let size = 0;
  const decoder = createDecoder((bytes) => {
    if (size === 0 && bytes.length >= 4 && !isElf(bytes)) throw new InspectError(`not a core dump inside its ${name}`);
    writeNonZeroPages(store, size, bytes);
    size += bytes.length;
    if (size > MAX_DECOMPRESSED_GIB * 2 ** 30) throw tooLarge(MAX_DECOMPRESSED_GIB);
  });
  try {
    for (let at = 0; at < source.size; at += INPUT_STEP) decoder.push(source.read(at, INPUT_STEP));
  } catch (error) {
    if (error instanceof InspectError) throw error;
    throw new InspectError(`corrupt ${name} data: ${(error as Error).message}`);
  }
  if (size === 0) throw new InspectError(`its ${name} data ends before any of the core`);
  return { size, read: (at: number, length: number) => store.read(at, Math.max(0, Math.min(length, size - at))) };
}

function writeNonZeroPages(store: SparseStore, offset: number, bytes: Uint8Array): void {
  for (let start = 0; start < bytes.length; ) {
    let end = start;
    while (end < bytes.length && !isAllZero(bytes.subarray(end, end + PAGE_SIZE))) end += PAGE_SIZE;
    if (end > start) store.write(offset + start, bytes.subarray(start, end));
    start = end + PAGE_SIZE;
  }
}

function isAllZero(bytes: Uint8Array): boolean {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const wholeWords = bytes.length & ~3;
  for (let at = 0; at < wholeWords; at += 4) if (view.getInt32(at) !== 0) return false;
  return bytes.subarray(wholeWords).every((byte) => byte === 0);
}
