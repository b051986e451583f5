import { fstatSync, readSync, statSync } from "node:fs";
import { compressionOf, type ProgressOptions, UnpackedCore, type Unpacking } from "../../compression/index.js";
import { nativeDecoder } from "../../compression/node/native-decoders.js";
import { type ByteSource, isElf, toByteSource } from "../../elf/index.js";
import { InspectError, orRefuse } from "../../files/error.js";
import { errorCode, type OpenFiles, reading, sourceOf } from "../../files/node/open-files.js";
import { coreTarget } from "../core/target.js";
import type { Target } from "../target.js";
import { sleep } from "./sleep.js";

export const STANDARD_INPUT = "/dev/stdin";
const PIPE_STEP = 2 ** 20;

/** Opens a core in a file or on a pipe. */
export function openCore(path: string, files: OpenFiles, { onProgress }: ProgressOptions): Target {
  const unpacking: Unpacking = { createStore: () => files.temporaryStore(), hostDecoder: nativeDecoder, onProgress };
  const opened = openFileOrPipe(path, files);
  try {
    return coreTarget(typeof opened === "number" ? orRefuse(() => drain(opened, unpacking)) : opened, unpacking);
  } catch (error) {
    throw error instanceof InspectError ? new InspectError(`${path}: ${error.message}`) : error;
  }
}

/** A pipe is returned as its descriptor. */
function openFileOrPipe(path: string, files: OpenFiles): ByteSource | number {
  // Standard input is not opened anew, which a socket and another user's pipe would not allow.
  const isInput = path === STANDARD_INPUT;
  const status = reading(path, () => (isInput ? fstatSync(0) : statSync(path)));
  if (status.isFIFO()) return isInput ? 0 : reading(path, () => files.descriptor(path, "r"));
  if (!isInput) return files.open(path);
  if (status.isSocket()) return 0;
  if (status.isFile()) return sourceOf(path, 0);
  throw new InspectError("standard input is neither a pipe nor a file: pipe a core into it");
}

/** A core is not read in order, so all that comes through a pipe is stored first. */
function drain(pipe: number, { createStore, onProgress }: Unpacking): ByteSource {
  const stored = new UnpackedCore(createStore());
  const buffer = new Uint8Array(PIPE_STEP);
  for (let count = buffer.length; count === buffer.length; ) {
    count = fill(pipe, buffer);
    const isSomethingElse = stored.size === 0 && !isElf(buffer) && !compressionOf(toByteSource(buffer));
    stored.append(buffer.subarray(0, count));
    if (isSomethingElse) break;
    onProgress?.({ bytes: stored.size });
  }
  return stored;
}

function fill(pipe: number, buffer: Uint8Array): number {
  let done = 0;
  while (done < buffer.length) {
    try {
      const count = readSync(pipe, buffer, done, buffer.length - done, null);
      if (count === 0) break;
      done += count;
    } catch (error) {
      if (errorCode(error) !== "EAGAIN") throw new InspectError((error as Error).message);
      sleep(1);
    }
  }
  return done;
}
