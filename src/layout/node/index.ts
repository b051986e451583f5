import { realpathSync, statSync } from "node:fs";
import { basename, resolve } from "node:path";
import type { ElfArchitecture } from "../../elf/index.js";
import type { FileFinder } from "../../files/finder.js";
import { type HostOptions, hostFiles } from "../../files/node/host-files.js";
import { identityOf, OpenFiles, reading } from "../../files/node/open-files.js";
import { STANDARD_INPUT } from "../../process/node/core-file.js";
import { withMappedFiles } from "../../process/node/mapped-files.js";
import { readCoreFile, readProcess } from "../../process/node/targets.js";
import { isCore, type LayoutOptions, layOutFile, layOutProcess } from "../layout.js";
import type { Layout } from "../report.js";

/**
 * Lays out a program, a library or a core, and finds its libraries on this machine. Nothing is run. A program is taken
 * to inherit this process's environment.
 */
export function layoutOfFile(path: string, options: LayoutOptions & HostOptions = {}): Layout {
  const isPipe = path === STANDARD_INPUT || reading(path, () => statSync(path).isFIFO());
  return (
    (isPipe ? undefined : unlessCore(path, options)) ??
    readCoreFile(path, (target, files, hints) => layOutProcess(target, hostFiles(files, options, hints), options))
  );
}

/** Stops a running process with ptrace, reads what its dynamic linker has done, and lets it go on. */
export function layoutOfProcess(pid: number, options: LayoutOptions & HostOptions = {}): Layout {
  return readProcess(pid, (target, files, hints) => {
    const finder = withMappedFiles(hostFiles(files, options, hints), target, files);
    return layOutProcess(target, finder, options);
  });
}

function unlessCore(path: string, options: LayoutOptions & HostOptions): Layout | undefined {
  return OpenFiles.during((files) => {
    const source = files.open(path);
    if (isCore(path, source)) return undefined;
    const names = { name: basename(path), path: resolve(path), realPath: realpathSync(path) };
    const env = { ...process.env, ...options.env };
    const finderFor = (architecture: ElfArchitecture): FileFinder =>
      hostFiles(files, { sysroot: options.sysroot }, { architecture });
    return layOutFile({ ...names, source, identity: identityOf(path) }, finderFor, { ...options, env });
  });
}
