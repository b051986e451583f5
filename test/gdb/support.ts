import { spawn } from "node:child_process";
import { once } from "node:events";
import { onTestFinished } from "vitest";
import { QUICK_ENV } from "../support/commands.js";

function launch(command, args) {
  const child = spawn(command, args, { env: QUICK_ENV, stdio: ["ignore", "pipe", "pipe"] });
  onTestFinished(() => void child.kill("SIGKILL"));
  const printed = { stdout: "", stderr: "" };
  for (const name of ["stdout", "stderr"]) child[name].on("data", (text) => (printed[name] += text));
  return { child, printed, ended: once(child, "close").then(([status]) => ({ status, ...printed })) };
}

/** Starts `threadarea run -g 0 ARGS`, and waits until it listens. */
export async function waitingRunner(args) {
  const runner = launch(process.execPath, [process.env.THREADAREA_BIN, "run", "-g", "0", ...args]);
  await once(runner.child.stderr, "data");
  const [, port] = /target remote 127\.0\.0\.1:(\d+)/.exec(runner.printed.stderr) ?? [];
  if (!port) throw new Error(runner.printed.stderr);
  return { ...runner, port: Number(port) };
}

export function startGdb(port, commands) {
  const script = [`target remote 127.0.0.1:${port}`, ...commands].flatMap((command) => ["-ex", command]);
  return launch("gdb-multiarch", ["-nx", "-batch", "-iex", "set debuginfod enabled off", ...script]);
}

/** What gdb printed, and how the program ended. */
export async function debug(args, commands) {
  const runner = await waitingRunner(args);
  const { stdout, stderr } = await startGdb(runner.port, commands).ended;
  return { gdb: stdout + stderr, program: await runner.ended };
}
