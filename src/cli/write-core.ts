import { fstatSync, ftruncateSync } from "node:fs";
import { describeHostError } from "../linux/node/host-errors.js";
import { type OutputFile, writeAll } from "../linux/node/output-file.js";
import type { CrashEvent } from "../linux/run/events.js";
import { printable } from "../text/printable.js";
import { say } from "./say.js";

const CHUNK = 1 << 18;

/** Stretches of zeros become holes, as in the kernel's own cores. */
export function writeCore(file: OutputFile, crash: CrashEvent): void {
  const core = crash.core();
  if (!core) return;
  const zeros = Buffer.alloc(CHUNK);
  try {
    file.write((fd) => {
      const canHaveHoles = fstatSync(fd).isFile();
      for (let offset = 0; offset < core.size; offset += CHUNK) {
        const chunk = core.read(offset, CHUNK);
        if (!canHaveHoles) writeAll(fd, chunk);
        else if (!zeros.equals(chunk)) writeAll(fd, chunk, offset);
      }
      if (canHaveHoles) ftruncateSync(fd, core.size);
    });
  } catch (error) {
    say(printable(`cannot write the core to ${file.path}: ${describeHostError(error)}`));
  }
}
