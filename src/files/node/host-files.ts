import { existsSync, statSync } from "node:fs";
import { dirname, join, posix, resolve } from "node:path";
import { inflateSync } from "node:zlib";
import type { ElfArchitecture } from "../../elf/index.js";
import { ABIS } from "../../elf/index.js";
import { InspectError } from "../error.js";
import type { Candidate, FileFinder, WantedDebugFile, WantedLinkedFile, WantedModule } from "../finder.js";
import { baseName } from "../paths.js";
import { debuginfodPaths } from "./debuginfod-cache.js";
import { HostSystem, linkTarget } from "./host-system.js";
import type { OpenFiles } from "./open-files.js";

const DEBUG_FOLDER = "/usr/lib/debug";

export interface HostOptions {
  /** The program, or its debug file. */
  readonly exe?: string;
  /** A folder that holds the files of the system where the process ran. */
  readonly sysroot?: string;
}

/** Places to look that follow from the kind of target. */
export interface SearchHints {
  readonly architecture: ElfArchitecture;
  /** The process's own root, if it still runs. */
  readonly root?: string;
  /** The program's file, if the kernel can still open it. */
  readonly program?: string;
  readonly folders?: readonly string[];
}

/** Looks for a module at its own path under each root, and then by name alone in the likely folders. */
export function hostFiles(files: OpenFiles, { exe, sysroot }: HostOptions, hints: SearchHints): FileFinder {
  const systems = hostSystems(files, sysroot, hints);
  const program = exe === undefined ? undefined : { path: exe, source: files.open(exe) };
  const folders = [...(exe ? [dirname(exe)] : []), ...(hints.folders ?? []), ...(sysroot ? [sysroot] : [])];

  // The file at a running program's path may have been rebuilt or removed; the kernel still has the one that runs.
  const startedAs = hints.program && linkTarget(hints.program)?.replace(/ \(deleted\)$/, "");
  const runningPath = startedAs && new HostSystem(files, hints.root ?? "/", false).hostPath(startedAs);

  function* existing(paths: readonly string[]): Generator<Candidate> {
    for (const path of new Set(paths)) {
      const running = path === runningPath ? hints.program : undefined;
      const source = files.find(running ?? path)?.source;
      if (source?.size) yield { path, source, isMapped: running !== undefined };
    }
  }
  const underRoots = (paths: readonly string[]): string[] =>
    systems.flatMap((system) => paths.filter(posix.isAbsolute).flatMap((path) => system.hostPath(path) ?? []));
  const byBuildId = (id: string | undefined): string[] => [
    ...underRoots(id ? [`${DEBUG_FOLDER}/.build-id/${id.slice(0, 2)}/${id.slice(2)}.debug`] : []),
    ...debuginfodPaths(id, "debuginfo"),
  ];

  return {
    systems,
    advice: "give its system's folder with -L, or its own with -E LD_LIBRARY_PATH=DIR",
    *moduleFiles({ isProgram, paths, buildId }: WantedModule): Generator<Candidate> {
      if (isProgram && program) return yield program;
      const names = paths.map(baseName);
      yield* existing([
        ...underRoots(paths),
        ...(isProgram && hints.program ? [hints.program] : []),
        ...folders.flatMap((folder) => [...paths, ...names].map((path) => join(folder, path))),
        ...underRoots(names.flatMap((name) => [`/lib/${name}`, `/usr/lib/${name}`])),
        ...paths,
        ...debuginfodPaths(buildId, "executable"),
      ]);
    },

    debugFiles({ buildId, link, paths }: WantedDebugFile): Generator<Candidate> {
      if (!link) return existing(byBuildId(buildId));
      const [name, folder] = [baseName(link.name), dirname(resolve(link.from))];
      const byPath = underRoots(paths.map((path) => posix.join(DEBUG_FOLDER, posix.dirname(path), name)));
      return existing([...byBuildId(buildId), ...byPath, join(folder, name), join(folder, ".debug", name)]);
    },

    linkedDebugFiles({ paths, buildId, from }: WantedLinkedFile): Generator<Candidate> {
      // A debug file that is found by build ID may be a link to where its relative paths start from.
      const near = [dirname(from), dirname(resolve(dirname(from), linkTarget(from) ?? from)), ...folders];
      const names = [...paths.filter((path) => !posix.isAbsolute(path)), ...paths.map(baseName)];
      const beside = near.flatMap((folder) => names.map((name) => join(folder, name)));
      const installed = underRoots(paths.filter(posix.isAbsolute).map((path) => posix.join(DEBUG_FOLDER, path)));
      return existing([...byBuildId(buildId), ...underRoots(paths), ...beside, ...installed, ...paths]);
    },

    inflate: (compressed: Uint8Array, size: number) => {
      const { buffer, byteOffset, length } = inflateSync(compressed, {
        maxOutputLength: size + 1,
        chunkSize: size + 64,
      });
      return new Uint8Array(buffer, byteOffset, length);
    },
  };
}

/** The folders that may be the root of the program's system, best first. */
function hostSystems(files: OpenFiles, sysroot: string | undefined, { architecture, root }: SearchHints): HostSystem[] {
  if (sysroot !== undefined && !isFolder(sysroot)) throw new InspectError(`${sysroot}: no such folder`);
  const debianCrossRoots = ABIS[architecture].triples.map((triple) => `/usr/${triple}`);
  return [sysroot, root, "/", ...debianCrossRoots].flatMap((folder) =>
    folder === undefined ? [] : new HostSystem(files, folder, folder === sysroot),
  );
}

function isFolder(path: string): boolean {
  return existsSync(path) && statSync(path).isDirectory();
}
