import { expect } from "vitest";
import { qemu, threadarea } from "./commands.js";
import { triple } from "./compile.js";

/** Runs a command under both, requires success and the same output, and returns our result. */
export function runLikeQemu(arch, command, { sysroot, options = [], input } = {}) {
  const root = ["-L", sysroot ?? (arch === "x86_64" ? "/" : `/usr/${triple(arch)}`)];
  const reference = qemu(arch, [...root, ...command], { input, env: { PATH: process.env.PATH } });
  const ours = threadarea(["run", ...(sysroot ? root : []), ...options, ...command], { input });
  expect([reference.status, reference.stderr]).toEqual([0, ""]);
  expect([ours.status, ours.stderr]).toEqual([0, ""]);
  expect(ours.bytes.toString("latin1")).toBe(reference.bytes.toString("latin1"));
  return ours;
}
