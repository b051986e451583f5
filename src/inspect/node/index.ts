// Inspecting core files and live processes, which needs Node.

import type { ProgressOptions } from "../../compression/index.js";
import { type HostOptions, hostFiles } from "../../files/node/host-files.js";
import { withMappedFiles } from "../../process/node/mapped-files.js";
import { readCoreFile, readProcess } from "../../process/node/targets.js";
import { type InspectOptions, inspect } from "../inspect.js";
import type { Report } from "../report/report.js";

/** Reads a core file on demand, or a pipe, and finds its program, libraries and debug files on this machine. */
export function inspectCoreFile(path: string, options: InspectOptions & HostOptions & ProgressOptions = {}): Report {
  return readCoreFile(
    path,
    (target, files, hints) => inspect(target, hostFiles(files, options, hints), options),
    options,
  );
}

/** Stops a running process with ptrace, reads it, and lets it go on. `pid` may be the id of any of its threads. */
export function inspectProcess(pid: number, options: InspectOptions & HostOptions = {}): Report {
  return readProcess(pid, (target, files, hints) =>
    inspect(target, withMappedFiles(hostFiles(files, options, hints), target, files), options),
  );
}
