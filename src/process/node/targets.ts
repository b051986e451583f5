import { dirname } from "node:path";
import type { ProgressOptions } from "../../compression/index.js";
import { InspectError } from "../../files/error.js";
import type { SearchHints } from "../../files/node/host-files.js";
import { OpenFiles } from "../../files/node/open-files.js";
import type { Target } from "../target.js";
import { isStillStopped, type Stop, stopThreads } from "./attachment.js";
import { openCore, STANDARD_INPUT } from "./core-file.js";
import { processTarget } from "./process-target.js";
import { processOf } from "./procfs.js";
import { loadLibc } from "./ptrace.js";
import { Tracer } from "./tracer.js";

const ATTEMPTS = 5;

/** The target and its files are good only until this returns. */
export type TargetReader<T> = (target: Target, files: OpenFiles, around: SearchHints) => T;

export function readCoreFile<T>(path: string, read: TargetReader<T>, options: ProgressOptions = {}): T {
  return OpenFiles.during((files) => {
    const target = openCore(path, files, options);
    const folder = path === STANDARD_INPUT ? "." : dirname(path);
    return read(target, files, { architecture: target.abi.architecture, folders: [folder] });
  });
}

/** The process is stopped meanwhile. If it calls execve all the same, `read` is called again for the new program. */
export function readProcess<T>(pid: number, read: TargetReader<T>): T {
  loadLibc(); // On a system with no /proc, this gives the better message.
  const leader = Number.isInteger(pid) && processOf(pid);
  if (!leader) throw new InspectError(`there is no process ${pid}`);
  const tracer = new Tracer(leader);
  try {
    for (let attempt = 0; attempt < ATTEMPTS; attempt++) {
      const stop = stopThreads(tracer);
      let outcome: () => T;
      try {
        const result = readStopped(tracer, stop, read);
        outcome = () => result;
      } catch (error) {
        outcome = () => {
          throw error;
        };
      }
      // Neither a result nor an error means anything if the process changed while it was being read.
      if (isStillStopped(tracer, stop)) return outcome();
    }
    throw new InspectError(`cannot read process ${leader}: it keeps replacing its program with execve`);
  } finally {
    tracer.end();
  }
}

function readStopped<T>(tracer: Tracer, stop: Stop, read: TargetReader<T>): T {
  return OpenFiles.during((files) => {
    const target = processTarget(tracer, stop, files);
    const proc = `/proc/${target.threads[0].tid}`;
    return read(target, files, { architecture: target.abi.architecture, root: `${proc}/root`, program: `${proc}/exe` });
  });
}
