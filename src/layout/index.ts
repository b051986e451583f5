import { memoryStore } from "../compression/index.js";
import { type ByteSource, toByteSource } from "../elf/index.js";
import { type FileOptions, givenFiles } from "../files/given.js";
import { baseName } from "../files/paths.js";
import { coreTarget } from "../process/core/target.js";
import { isCore, type LayoutOptions, layOutFile, layOutProcess } from "./layout.js";
import type { Layout } from "./report.js";

/** Lays out a program, a library or a core. Libraries and the dynamic linker are found in `files` by their names. */
export function layoutOf(
  file: Uint8Array | ByteSource,
  options: LayoutOptions & FileOptions & { readonly name?: string } = {},
): Layout {
  const { name = "the file" } = options;
  const source = toByteSource(file);
  const finder = givenFiles(options);
  if (isCore(name, source)) return layOutProcess(coreTarget(source, { createStore: memoryStore }), finder, options);
  return layOutFile(
    { path: name, realPath: name, name: baseName(name), source, identity: file },
    () => finder,
    options,
  );
}
