import fs from "node:fs";
import { attempt, codeOf, HostSetupError } from "./host-errors.js";
import { HOST_RUNS_X86_64 } from "./host-system.js";

const TRIPLES: Readonly<Record<string, string>> = {
  "3 little": "i686-linux-gnu",
  "4 big": "m68k-linux-gnu",
  "8 big": "mips-linux-gnu",
  "8 little": "mipsel-linux-gnu",
  "62 little": "x86_64-linux-gnu",
};

/** The real path of a program on the host, which must be a file that can be read. */
export function realProgram(program: string): string {
  try {
    const real = fs.realpathSync.native(program);
    const stats = fs.statSync(real);
    if (!stats.isFile()) {
      const kind = stats.isDirectory() ? "a folder" : "not a regular file";
      throw new HostSetupError(
        "not-runnable",
        `${program} is ${kind}; name a Linux program for x86-64, i386, MIPS or m68k`,
      );
    }
    fs.accessSync(real, fs.constants.R_OK);
    return real;
  } catch (error) {
    const code = codeOf(error);
    if (code === undefined) throw error;
    if (code === "EACCES") throw new HostSetupError("not-runnable", `${program} cannot be read; check its permissions`);
    throw new HostSetupError("not-found", `${program}: no such file; check the path`);
  }
}

/** "host" for the host's own system; else Debian's cross sysroot for the program's architecture, if that is installed. */
export function defaultSystem(program: string): "host" | { readonly sysroot: string | undefined } {
  const header = Buffer.alloc(20);
  const fd = fs.openSync(program, "r");
  attempt(() => fs.readSync(fd, header));
  fs.closeSync(fd);
  const triple = TRIPLES[header[5] === 2 ? `${header.readUInt16BE(18)} big` : `${header.readUInt16LE(18)} little`];
  if (HOST_RUNS_X86_64 && (triple === "x86_64-linux-gnu" || header.toString("latin1", 0, 2) === "#!")) return "host";
  return { sysroot: triple && attempt(() => fs.realpathSync.native(`/usr/${triple}`)) };
}
