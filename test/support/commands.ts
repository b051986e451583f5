import { spawnSync } from "node:child_process";
import { constants } from "node:os";

/** Runs a command to its end. Death by signal N is status 128+N, as in a shell. */
export function execute(command, args, options = {}) {
  const result = spawnSync(command, args, { maxBuffer: 1 << 28, timeout: 170_000, ...options });
  if (result.error && result.error.code !== "EPIPE") throw result.error;
  return {
    status: result.status ?? 128 + constants.signals[result.signal],
    bytes: result.stdout,
    stdout: result.stdout?.toString(),
    stderr: result.stderr?.toString(),
  };
}

export const threadarea = (args, options = {}) =>
  execute(process.execPath, [process.env.THREADAREA_BIN, ...args], options);

export const qemu = (arch, args, options = {}) => execute(`qemu-${arch}`, args, options);
