import { type ByteSource, toByteSource } from "../elf/index.js";
import type { Candidate, FileFinder, FoundFile, WantedLinkedFile, WantedModule } from "./finder.js";
import { baseName } from "./paths.js";

export interface FileOptions {
  /** The program. */
  readonly exe?: Uint8Array | ByteSource;
  /** The program, libraries and separate debug files by name; folders in the names are ignored. */
  readonly files?: Readonly<Record<string, Uint8Array | ByteSource>>;
}

/** Offers the caller's files, then whatever `readFile` has at the process's own paths. */
export function givenFiles(
  { exe, files = {} }: FileOptions,
  readFile?: (path: string) => Uint8Array | undefined,
): FileFinder {
  const all = Object.entries(files).map(
    ([path, contents]): FoundFile => ({ path, source: toByteSource(contents), identity: contents }),
  );
  const named = (paths: readonly string[]): FoundFile[] =>
    all.filter((file) => paths.some((path) => baseName(path) === baseName(file.path)));
  // To a dynamic linker's search, every folder holds all the files.
  const byName = new Map(all.map((file) => [baseName(file.path), { ...file, path: baseName(file.path) }]));
  const open = (path: string): FoundFile | undefined => byName.get(baseName(path));
  return {
    systems: [{ root: "the given files", own: open, any: open }],
    advice: "add it to the files",
    *moduleFiles({ isProgram, paths }: WantedModule): Generator<Candidate> {
      if (isProgram && exe) return yield { path: paths[0] ?? "the program", source: toByteSource(exe) };
      yield* named(paths);
      for (const path of paths) {
        const contents = readFile?.(path);
        if (contents) yield { path, source: toByteSource(contents), isMapped: true };
      }
    },
    debugFiles: () => all,
    linkedDebugFiles: ({ paths, buildId }: WantedLinkedFile) => (buildId ? all : named(paths)),
  };
}
