import { realpathSync, statSync } from "node:fs";
import { basename, resolve } from "node:path";
import type { Abi } from "../../elf/abi.js";
import { type HostOptions, hostFiles } from "../../files/node/host-files.js";
import { hostSystems, identityOf } from "../../files/node/host-systems.js";
import { OpenFiles, reading } from "../../files/node/open-files.js";
import { readCoreFile, readProcess } from "../../inspect/node/targets.js";
import { STANDARD_INPUT } from "../../process/node/core-file.js";
import { withMappedFiles } from "../../process/node/mapped-files.js";
import { isCore, type LayoutOptions, layOutFile, layOutProcess, type Places } from "../layout.js";
import type { Layout } from "../report.js";

type Options = LayoutOptions & HostOptions;

const ADVICE = "give its system's folder with -L, or its own with -E LD_LIBRARY_PATH=DIR";

/**
 * Lays out a program, a library or a core, and finds its libraries on this machine. Nothing is run. A program is taken
 * to inherit this process's environment.
 */
export function layoutOfFile(path: string, options: Options = {}): Layout {
  const isPipe = path === STANDARD_INPUT || reading(path, () => statSync(path).isFIFO());
  return (
    (isPipe ? undefined : unlessCore(path, options)) ??
    readCoreFile(path, (target, files, around) =>
      layOutProcess(target, hostFiles(files, options, around), placesOf(files, options), options),
    )
  );
}

/** Stops a running process with ptrace, reads what its dynamic linker has done, and lets it go on. */
export function layoutOfProcess(pid: number, options: Options = {}): Layout {
  return readProcess(pid, (target, files, around) => {
    const finder = withMappedFiles(hostFiles(files, options, around), target, files);
    return layOutProcess(target, finder, placesOf(files, options, around.root), options);
  });
}

function unlessCore(path: string, options: Options): Layout | undefined {
  return OpenFiles.during((files) => {
    const source = files.open(path);
    if (isCore(path, source)) return undefined;
    const names = { name: basename(path), path: resolve(path), realPath: realpathSync(path) };
    const env = { ...process.env, ...options.env };
    return layOutFile({ ...names, source, identity: identityOf(path) }, placesOf(files, options), { ...options, env });
  });
}

function placesOf(files: OpenFiles, { sysroot }: Options, root?: string): Places {
  return ({ architecture }: Abi) => ({ systems: hostSystems(files, sysroot, { architecture, root }), advice: ADVICE });
}
