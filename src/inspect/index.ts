// Every thread's thread-local variables. This entry point runs anywhere; in Node, node/index.ts adds to it.

import { memoryStore, type Progress, type ProgressOptions } from "../compression/index.js";
import { type ByteSource, toByteSource } from "../elf/index.js";
import { type FileOptions, givenFiles } from "../files/finder.js";
import { coreTarget } from "../process/core/target.js";
import { guestTarget, type PausedGuest } from "../process/guest.js";
import { type InspectOptions, inspect } from "./inspect.js";
import type { Report } from "./report/report.js";

export { InspectError } from "../files/error.js";
export { layoutOf } from "../layout/given-files.js";
export type { LayoutOptions } from "../layout/layout.js";
export type { DlopenVerdict, Layout, LayoutModule, Mend, Refusal, StaticTls } from "../layout/report.js";
export { formatLayout } from "../layout/text.js";
export type {
  BlockReport,
  ModuleReport,
  PointerSource,
  Report,
  SelectorReport,
  SlotReport,
  SpecificReport,
  ThreadReport,
  Value,
  VariableReport,
} from "./report/report.js";
export { type FormatOptions, formatReport } from "./report/table.js";
export type { ByteSource, FileOptions, InspectOptions, PausedGuest, Progress, ProgressOptions };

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
