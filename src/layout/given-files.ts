import { memoryStore } from "../compression/index.js";
import { type ByteSource, toByteSource } from "../elf/index.js";
import { type FileOptions, givenFiles } from "../files/finder.js";
import { coreTarget } from "../process/core/target.js";
import { baseName } from "../process/modules/images.js";
import type { FoundFile, System } from "./files.js";
import { isCore, type LayoutOptions, layOutFile, layOutProcess, type Places } from "./layout.js";
import type { Layout } from "./report.js";

/** Lays out a program, a library or a core. Libraries and the dynamic linker are found in `files` by their names. */
export function layoutOf(
  file: Uint8Array | ByteSource,
  options: LayoutOptions & FileOptions & { readonly name?: string } = {},
): Layout {
  const { name = "the file", files = {} } = options;
  const source = toByteSource(file);
  const places: Places = () => ({ systems: [givenSystem(files)], advice: "add it to the files" });
  if (isCore(name, source))
    return layOutProcess(coreTarget(source, { createStore: memoryStore }), givenFiles(options), places, options);
  return layOutFile({ path: name, realPath: name, name: baseName(name), source, identity: file }, places, options);
}

/** A system in which every folder holds the caller's files. */
function givenSystem(files: NonNullable<FileOptions["files"]>): System {
  const byName = new Map(Object.entries(files).map(([path, contents]) => [baseName(path), contents]));
  const open = (path: string): FoundFile | undefined => {
    const contents = byName.get(baseName(path));
    return contents && { path: baseName(path), source: toByteSource(contents), identity: contents };
  };
  return { root: "the given files", own: open, any: open };
}
