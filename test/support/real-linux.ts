import { existsSync } from "node:fs";
import { homedir } from "node:os";
import { join } from "node:path";

/** Debian has no kernel for these machines. Compiling one takes minutes, so tests use it only if it is cached. */
const COMPILED = ["m68k", "mips"];

export function hasKernel(machine: string): boolean {
  const { REAL_LINUX_CACHE, XDG_CACHE_HOME = join(homedir(), ".cache") } = process.env;
  return (
    !COMPILED.includes(machine) || existsSync(join(REAL_LINUX_CACHE ?? join(XDG_CACHE_HOME, "real-linux"), machine))
  );
}
