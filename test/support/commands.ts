import { type SpawnSyncOptions, spawnSync } from "node:child_process";
import { constants } from "node:os";

/** Node takes three times as long to start if it has extra certificates to load, and the command needs none. */
export const QUICK_ENV = { ...process.env, NODE_EXTRA_CA_CERTS: undefined };

/** Runs a command to its end. Death by signal N is status 128+N, as in a shell. */
export function execute(command: string, args: readonly string[], options: SpawnSyncOptions = {}) {
  const result = spawnSync(command, args, { maxBuffer: 1 << 28, timeout: 170_000, ...options });
  if (result.error && (result.error as NodeJS.ErrnoException).code !== "EPIPE") throw result.error;
  return {
    status: result.status ?? 128 + constants.signals[result.signal as NodeJS.Signals],
    bytes: result.stdout,
    stdout: result.stdout?.toString(),
    stderr: result.stderr?.toString(),
  };
}

export const threadarea = (args: readonly string[], options: SpawnSyncOptions = {}) =>
  execute(process.execPath, [process.env.THREADAREA_BIN as string, ...args], { env: QUICK_ENV, ...options });

export const qemu = (arch: string, args: readonly string[], options: SpawnSyncOptions = {}) =>
  execute(`qemu-${arch}`, args, options);
