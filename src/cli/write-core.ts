import { fstatSync, ftruncateSync } from "node:fs";
import { describeHostError } from "../linux/node/host-errors.js";
import { type OutputFile, writeAll } from "../linux/node/output-file.js";
import type { CoreDump, CrashEvent } from "../linux/types.js";
import { printable } from "../text/printable.js";
import { say } from "./say.js";

const CHUNK = 1 << 18;

export function writeCore(file: OutputFile, crash: CrashEvent): void {
  const core = crash.core();
  if (!core) return;
  try {
    file.write((fd) => (fstatSync(fd).isFile() ? writeWithHoles(fd, core) : writeWhole(fd, core)));
  } catch (error) {
    say(printable(`cannot write the core to ${file.path}: ${describeHostError(error)}`));
  }
}

/** Runs of zeros become holes, as in the kernel's own cores. */
function writeWithHoles(fd: number, core: CoreDump): void {
  const zeros = Buffer.alloc(CHUNK);
  for (const [offset, chunk] of chunksOf(core)) {
    if (!zeros.subarray(0, chunk.length).equals(chunk)) writeAll(fd, chunk, offset);
  }
  ftruncateSync(fd, core.size);
}

/** For a pipe or a device. */
function writeWhole(fd: number, core: CoreDump): void {
  const zeros = Buffer.alloc(CHUNK);
  let written = 0;
  const padTo = (end: number): void => {
    for (; written < end; written = Math.min(written + CHUNK, end))
      writeAll(fd, zeros.subarray(0, Math.min(CHUNK, end - written)));
  };
  for (const [offset, chunk] of chunksOf(core)) {
    padTo(offset);
    writeAll(fd, chunk);
    written += chunk.length;
  }
  padTo(core.size);
}

function* chunksOf(core: CoreDump): Iterable<[offset: number, bytes: Uint8Array]> {
  for (const { offset, length } of core.extents?.() ?? [{ offset: 0, length: core.size }]) {
    for (let at = 0; at < length; at += CHUNK)
      yield [offset + at, core.read(offset + at, Math.min(CHUNK, length - at))];
  }
}
