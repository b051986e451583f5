// `threadarea/inspect` as Node sees it: everything that runs anywhere, plus files and live processes.
import { dirname } from "node:path";
import { coreTarget } from "../core/target.js";
import { InspectError } from "../error.js";
import { type InspectOptions, inspect } from "../inspect.js";
import type { Report } from "../report.js";
import type { Target } from "../target.js";
import { Attachment } from "./attachment.js";
import { type HostOptions, hostFiles } from "./host-files.js";
import { OpenFiles } from "./open-files.js";
import { processTarget } from "./process-target.js";
import { statusOf } from "./procfs.js";
import { loadPtrace } from "./ptrace.js";

export * from "../index.js";
export type { HostOptions };

/** Reads a core file on demand, and finds its program, libraries and debug files on this machine. */
export function inspectCoreFile(path: string, options: InspectOptions & HostOptions = {}): Report {
  return OpenFiles.during((files) => {
    const target = openCore(path, files);
    const surroundings = { architecture: target.abi.architecture, folders: [dirname(path)] };
    return inspect(target, hostFiles(files, options, surroundings), options);
  });
}

function openCore(path: string, files: OpenFiles): Target {
  const source = files.open(path);
  try {
    return coreTarget(source, () => files.temporaryStore());
  } catch (error) {
    throw error instanceof InspectError ? new InspectError(`${path}: ${error.message}`) : error;
  }
}

/** Stops a running process with ptrace, reads it, and lets it go on. `pid` may be the id of any of its threads. */
export function inspectProcess(pid: number, options: InspectOptions & HostOptions = {}): Report {
  const ptrace = loadPtrace();
  const leader = Number.isInteger(pid) && Number(statusOf(pid, "Tgid"));
  if (!leader) throw new InspectError(`there is no process ${pid}`);
  const attachment = new Attachment(ptrace, leader);
  try {
    return OpenFiles.during((files) => {
      const target = processTarget(attachment, files);
      const proc = `/proc/${target.threads[0].tid}`;
      const surroundings = { architecture: target.abi.architecture, root: `${proc}/root`, program: `${proc}/exe` };
      return inspect(target, hostFiles(files, options, surroundings), options);
    });
  } finally {
    attachment.release();
  }
}
