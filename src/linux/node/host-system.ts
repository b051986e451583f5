/** What x86-64 programs and scripts get of an x86-64 Linux host when no sysroot is named. */

import fs from "node:fs";
import { attempt } from "./host-errors.js";

export const SEARCH_PATH: readonly string[] = ["/usr/local/bin", "/usr/bin", "/bin", "/usr/sbin", "/sbin"];
export const HOST_RUNS_X86_64: boolean = process.platform === "linux" && process.arch === "x64";

const LINKER_CACHE = "/etc/ld.so.cache";

/** The host's programs and libraries. Each is at the same path for the guest, and a link stays a link. */
export function systemPaths(): string[] {
  const folders = fs.readdirSync("/").filter((name) => /^(usr|bin|lib.*)$/.test(name));
  return [...folders.map((name) => `/${name}`), ...(attempt(() => fs.lstatSync(LINKER_CACHE)) ? [LINKER_CACHE] : [])];
}

export function isSystemPath(path: string): boolean {
  return /^\/(usr|bin|lib[^/]*)\//.test(path);
}

/** Where the host has a program that was named without a folder, and that the working directory lacks. */
export function findOnSystem(program: string): string | undefined {
  if (!HOST_RUNS_X86_64 || program.includes("/") || fs.existsSync(program)) return undefined;
  return SEARCH_PATH.map((bin) => `${bin}/${program}`).find((path) => attempt(() => fs.statSync(path).isFile()));
}
