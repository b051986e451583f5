// `threadarea/inspect` as Node sees it: everything that runs anywhere, plus files and live processes.

import type { ProgressOptions } from "../../compression/index.js";
import { type HostOptions, hostFiles } from "../../files/node/host-files.js";
import { withMappedFiles } from "../../process/node/mapped-files.js";
import { type InspectOptions, inspect } from "../inspect.js";
import type { Report } from "../report/report.js";
import { readCoreFile, readProcess } from "./targets.js";

export { layoutOfFile, layoutOfProcess } from "../../layout/node/index.js";
export * from "../index.js";
export type { HostOptions };

/** Reads a core file on demand, or a pipe, and finds its program, libraries and debug files on this machine. */
export function inspectCoreFile(path: string, options: InspectOptions & HostOptions & ProgressOptions = {}): Report {
  return readCoreFile(
    path,
    (target, files, around) => inspect(target, hostFiles(files, options, around), options),
    options,
  );
}

/** Stops a running process with ptrace, reads it, and lets it go on. `pid` may be the id of any of its threads. */
export function inspectProcess(pid: number, options: InspectOptions & HostOptions = {}): Report {
  return readProcess(pid, (target, files, around) =>
    inspect(target, withMappedFiles(hostFiles(files, options, around), target, files), options),
  );
}
