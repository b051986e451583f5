import { expect } from "vitest";
import { execute, qemu, threadarea } from "./commands.js";
import { triple } from "./compile.js";
import { IS_X86_64_HOST } from "./like-native.js";

/** Runs a command under both, requires success and the same output, and returns our result. */
export function runLikeQemu(arch, command, { sysroot, options = [], input } = {}) {
  const root = ["-L", sysroot ?? `/usr/${triple(arch)}`];
  const given = { input, env: { PATH: process.env.PATH } };
  // qemu-x86_64 7.2 crashes when a thread is cancelled, and the host is the better judge anyway.
  const isNative = arch === "x86_64" && IS_X86_64_HOST && !sysroot;
  const reference = isNative ? execute(command[0], command.slice(1), given) : qemu(arch, [...root, ...command], given);
  const ours = threadarea(["run", ...(sysroot ? root : []), ...options, ...command], { input });
  expect([reference.status, reference.stderr]).toEqual([0, ""]);
  expect([ours.status, ours.stderr]).toEqual([0, ""]);
  expect(ours.bytes.toString("latin1")).toBe(reference.bytes.toString("latin1"));
  return ours;
}
