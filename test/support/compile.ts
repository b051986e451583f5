import { execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import { existsSync, mkdirSync, readFileSync, renameSync } from "node:fs";
import { basename, dirname, extname, join, resolve } from "node:path";

export const RUNNABLE = ["x86_64", "i386", "mips", "mipsel", "m68k"];

/** The compilers that are not named after the machine. Those for 64-bit MIPS also build for n32. */
const TRIPLES: Record<string, string> = {
  i386: "i686-linux-gnu",
  arm: "arm-linux-gnueabihf",
  mips64: "mips64-linux-gnuabi64",
  mipsn32: "mips64-linux-gnuabi64",
  mips64el: "mips64el-linux-gnuabi64",
  mipsn32el: "mips64el-linux-gnuabi64",
};

export const triple = (arch: string): string => TRIPLES[arch] ?? `${arch}-linux-gnu`;

/** Flags for a program with a C library that is recorded on real kernels. */
export const TEST_FLAGS = ["-O1", "-w", "-static", "-pthread"];

/** Headers that any program may include by name. */
const SHARED_HEADERS = ["guests/include", "test/support/include"];

/** Cross-compiles one C, C++ or assembly file, cached by its text, the headers it includes and the flags. */
export function compile(arch: string, source: string, flags = ["-O2", "-static", "-pthread"]): string {
  const hash = createHash("sha256").update(JSON.stringify(flags)).update(readFileSync(source));
  for (const header of ownHeaders(source)) hash.update(readFileSync(header));
  const folder = resolve(".cache/guests", `${arch}-${hash.digest("hex").slice(0, 16)}`);
  const output = join(folder, basename(source, extname(source)));
  if (!existsSync(output)) {
    mkdirSync(folder, { recursive: true });
    const partial = `${output}.${process.pid}`;
    const compiler = `${triple(arch)}-${/\.(cc|cpp)$/.test(source) ? "g++" : "gcc"}`;
    const common = [
      ...SHARED_HEADERS.flatMap((path) => ["-iquote", path]),
      ...(arch.includes("n32") ? ["-mabi=n32"] : []),
    ];
    execFileSync(compiler, [source, "-o", partial, ...common, ...flags]);
    renameSync(partial, output);
  }
  return output;
}

/** The project's files that `source` includes, directly or not. */
function ownHeaders(source: string, found = new Set<string>()): Set<string> {
  for (const [, name] of readFileSync(source, "utf8").matchAll(/^\s*#\s*include "(.+?)"/gm)) {
    const header = [dirname(source), ...SHARED_HEADERS].map((folder) => join(folder, name)).find(existsSync);
    if (header && !found.has(header)) ownHeaders(header, found.add(header));
  }
  return found;
}

/** Flags for a program with no C library that starts at `entry`. */
export function bareFlags(arch: string, entry = "probe_start"): string[] {
  const flags = ["-O2", "-static", "-nostdlib", "-ffreestanding", "-fno-stack-protector", "-fno-pic"];
  if (arch.startsWith("mips")) flags.push("-mno-abicalls", "-G0");
  if (arch === "x86_64") flags.push("-mgeneral-regs-only");
  return [...flags, `-Wl,-e,${entry}`];
}
