import { Gunzip } from "fflate";
import { Decompress } from "fzstd";
import { type ByteSource, isElf } from "../../elf/index.js";
import { InspectError } from "../error.js";
import { type Store, UnpackedCore } from "./unpacked.js";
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

export function compressionOf(source: ByteSource): (typeof FORMATS)[number] | undefined {
  const start = source.read(0, 4);
  return FORMATS.find(({ magic }) => magic.every((byte, index) => start[index] === byte));
}

/** The core itself, whether `source` is compressed or not. A stream that ends early gives a truncated core. */
export function decompressed(source: ByteSource, createStore: () => Store): ByteSource {
  const format = compressionOf(source);
  if (!format) return source;
  const { name, decoder: createDecoder } = format;
  if (!createDecoder) throw new InspectError(`compressed with ${name}: unpack it first with ${name} -d`);
  if (name === "zstd") checkZstdLimits(source);

  const core = new UnpackedCore(createStore());
  const decoder = createDecoder((bytes) => {
    const isSomethingElse = core.size === 0 && bytes.length >= 4 && !isElf(bytes);
    if (isSomethingElse) throw new InspectError(`not a core dump inside its ${name}`);
    core.append(bytes);
  });
  try {
    for (let at = 0; at < source.size; at += INPUT_STEP) decoder.push(source.read(at, INPUT_STEP));
  } catch (error) {
    if (error instanceof InspectError) throw error;
    throw new InspectError(`corrupt ${name} data: ${(error as Error).message}`);
  }
  if (core.size === 0) throw new InspectError(`its ${name} data ends before any of the core`);
  return core;
}
