import { dirname } from "node:path";
import type { ProgressOptions } from "../../compression/index.js";
import { InspectError } from "../error.js";
import type { Target } from "../target.js";
import { Attachment } from "./attachment.js";
import { openCore, STANDARD_INPUT } from "./core-file.js";
import type { Surroundings } from "./host-files.js";
import { OpenFiles } from "./open-files.js";
import { processTarget } from "./process-target.js";
import { statusOf } from "./procfs.js";
import { loadPtrace } from "./ptrace.js";

/** The target and its files are good only until this returns. */
export type TargetReader<T> = (target: Target, files: OpenFiles, around: Surroundings) => T;

export function readCoreFile<T>(path: string, read: TargetReader<T>, options: ProgressOptions = {}): T {
  return OpenFiles.during((files) => {
    const target = openCore(path, files, options);
    const folder = path === STANDARD_INPUT ? "." : dirname(path);
    return read(target, files, { architecture: target.abi.architecture, folders: [folder] });
  });
}

/** The process is stopped meanwhile. */
export function readProcess<T>(pid: number, read: TargetReader<T>): T {
  const ptrace = loadPtrace();
  const leader = Number.isInteger(pid) && Number(statusOf(pid, "Tgid"));
  if (!leader) throw new InspectError(`there is no process ${pid}`);
  const attachment = new Attachment(ptrace, leader);
  try {
    return OpenFiles.during((files) => {
      const target = processTarget(attachment, files);
      const proc = `/proc/${target.threads[0].tid}`;
      return read(target, files, {
        architecture: target.abi.architecture,
        root: `${proc}/root`,
        program: `${proc}/exe`,
      });
    });
  } finally {
    attachment.release();
  }
}
