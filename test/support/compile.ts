import { execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import { existsSync, mkdirSync, readdirSync, readFileSync, renameSync } from "node:fs";
import { basename, dirname, extname, join, resolve } from "node:path";

export const RUNNABLE = ["i386", "mips", "mipsel", "m68k"];

export const triple = (arch: string): string => `${arch === "i386" ? "i686" : arch}-linux-gnu`;

/** Cross-compiles one C, C++ or assembly file, cached by its text, its folder's headers and the flags. */
export function compile(arch: string, source: string, flags = ["-O2", "-static", "-pthread"]): string {
  const hash = createHash("sha256").update(JSON.stringify(flags)).update(readFileSync(source));
  for (const header of readdirSync(dirname(source)).filter((name) => name.endsWith(".h"))) {
    hash.update(readFileSync(join(dirname(source), header)));
  }
  const folder = resolve(".cache/guests", `${arch}-${hash.digest("hex").slice(0, 16)}`);
  const output = join(folder, basename(source, extname(source)));
  if (!existsSync(output)) {
    mkdirSync(folder, { recursive: true });
    const partial = `${output}.${process.pid}`;
    execFileSync(`${triple(arch)}-${/\.(cc|cpp)$/.test(source) ? "g++" : "gcc"}`, [source, "-o", partial, ...flags]);
    renameSync(partial, output);
  }
  return output;
}

/** Flags for a program with no C library that starts at `entry`. */
export function bareFlags(arch: string, entry = "probe_start"): string[] {
  const flags = ["-O2", "-static", "-nostdlib", "-ffreestanding", "-fno-stack-protector", "-fno-pic"];
  if (arch.startsWith("mips")) flags.push("-mno-abicalls", "-G0");
  if (arch === "x86_64") flags.push("-mgeneral-regs-only");
  return [...flags, `-Wl,-e,${entry}`];
}
