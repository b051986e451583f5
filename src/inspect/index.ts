// Every thread's thread-local variables. These functions run anywhere; node/index.ts has those that need Node.

import { memoryStore, type ProgressOptions } from "../compression/index.js";
import { type ByteSource, toByteSource } from "../elf/index.js";
import { type FileOptions, givenFiles } from "../files/given.js";
import { coreTarget } from "../process/core/target.js";
import { guestTarget, type PausedGuest } from "../process/guest.js";
import { type InspectOptions, inspect } from "./inspect.js";
import type { Report } from "./report/report.js";

/** Reads a core, plain or compressed with gzip, zstd, xz or lz4. A ByteSource is read on demand. */
export function inspectCore(
  core: Uint8Array | ByteSource,
  options: InspectOptions & FileOptions & ProgressOptions = {},
): Report {
  const target = coreTarget(toByteSource(core), { createStore: memoryStore, onProgress: options.onProgress });
  return inspect(target, givenFiles(options), options);
}

/** Reads a paused guest of the runner, and changes nothing in it. */
export function inspectGuest(guest: PausedGuest, options: InspectOptions & FileOptions = {}): Report {
  const files = givenFiles(options, (path) => guest.readFile(path));
  return inspect(guestTarget(guest), files, options);
}
