import { expect } from "vitest";
import { execute, threadarea } from "./commands.js";
import { scratchFolder } from "./scratch.js";

export const IS_X86_64_HOST = process.platform === "linux" && process.arch === "x64";

const ENVIRONMENT = { PATH: "/usr/bin:/bin", HOME: "/nonexistent", LC_ALL: "C", TZ: "UTC" };

/** Runs a command on the host and in the runner, each in a new folder of `files`. Both must succeed and print the same. */
export function runLikeNative(command, { files = {}, options = [] } = {}) {
  const [program, ...args] = command;
  const native = execute(program, args, { cwd: scratchFolder(files), env: ENVIRONMENT });
  const variables = Object.entries(ENVIRONMENT).flatMap(([name, value]) => ["-E", `${name}=${value}`]);
  const ours = threadarea(["run", "--dir", ".", ...variables, ...options, ...command], {
    cwd: scratchFolder(files),
    timeout: 900_000,
  });
  expect([native.status, native.stderr, native.stdout === ""]).toEqual([0, "", false]);
  expect([ours.status, ours.stderr, ours.stdout]).toEqual([0, "", native.stdout]);
}
