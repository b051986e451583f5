import type { Inflate } from "../debuginfo/dwarf/sections.js";
import { type ByteSource, toByteSource } from "../elf/index.js";
import { baseName, type Image } from "../process/modules/images.js";

export interface Candidate {
  readonly path: string;
  readonly source: ByteSource;
  /** It is the very file that is mapped, so it needs no build ID to vouch for it. */
  readonly isMapped?: boolean;
}

/** Its paths are untrusted. */
export type WantedModule = Omit<Image, "biasOf">;

export interface WantedDebugFile extends WantedModule {
  /** The file name in the module's .gnu_debuglink, and where the module's own file was found. */
  readonly link?: { readonly name: string; readonly from: string };
}

/** A file that debug information refers to: dwz's shared one, a .dwo or a .dwp. */
export interface WantedLinkedFile {
  /** Untrusted, and perhaps relative to the folder of `from`. */
  readonly paths: readonly string[];
  readonly buildId?: string;
  /** Where the file that refers to it was found. */
  readonly from: string;
}

/** Offers files, best first. It need not be sure: each is checked against the process before it is used. */
export interface FileFinder {
  moduleFiles(wanted: WantedModule): Iterable<Candidate>;
  debugFiles(wanted: WantedDebugFile): Iterable<Candidate>;
  linkedDebugFiles(wanted: WantedLinkedFile): Iterable<Candidate>;
  /** The host's own way to unpack their sections, where that is quicker. */
  readonly inflate?: Inflate;
}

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
  const all = Object.entries(files).map(([path, contents]) => ({ path, source: toByteSource(contents) }));
  const named = (paths: readonly string[]): Candidate[] =>
    all.filter((file) => paths.some((path) => baseName(path) === baseName(file.path)));
  return {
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
