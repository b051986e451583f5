import { type ChildProcess, spawn } from "node:child_process";
import { constants } from "node:os";
import type { Target } from "../grade.js";
import { CheckError } from "../suite.js";
import type { Outcome } from "../transcript.js";

const MOST_OUTPUT = 16 << 20;
const STDERR_TAIL = 4096;
/** How long output may still arrive after the command has exited, as through a wrapper's `tee`. */
const GRACE_MS = 250;

/** Runs `command PROBE ARGUMENT`, each time in a process group of its own, so that nothing it starts outlives it. */
export class CommandTarget implements Target {
  private readonly running = new Set<ChildProcess>();

  constructor(
    readonly name: string,
    private readonly command: readonly string[],
    private readonly probe: string,
    private readonly timeoutSeconds: number,
  ) {}

  run(argument: string): Promise<Outcome> {
    const [program, ...args] = this.command;
    return new Promise((resolve, reject) => {
      const child = spawn(program, [...args, this.probe, argument], {
        stdio: ["ignore", "pipe", "pipe"],
        detached: true,
      });
      child.on("error", (error) => reject(cannotStart(program, error)));
      if (child.pid === undefined) return;
      this.running.add(child);
      let stdout = "";
      let stderr = "";
      let status: number | undefined;

      const end = (ending: number | string): void => {
        if (!this.running.delete(child)) return;
        clearTimeout(timer);
        killGroup(child);
        // A process that left the group may hold the pipes for ever.
        child.stdout.destroy();
        child.stderr.destroy();
        child.unref();
        resolve({ stdout, stderr, ending });
      };
      const endAfter = (ms: number): NodeJS.Timeout =>
        // The immediate lets output that is already waiting be read first.
        setTimeout(() => setImmediate(() => end(status ?? `timed out after ${this.timeoutSeconds} s`)), ms);
      let timer = endAfter(this.timeoutSeconds * 1000);

      child.stdout.setEncoding("utf8").on("data", (text: string) => {
        stdout += text;
        if (stdout.length > MOST_OUTPUT) end(`stopped after ${MOST_OUTPUT >> 20} MiB of output`);
      });
      child.stderr.setEncoding("utf8").on("data", (text: string) => {
        stderr = (stderr + text).slice(-STDERR_TAIL);
      });
      child.on("exit", (code, signal) => {
        status = statusOf(code, signal);
        clearTimeout(timer);
        if (this.running.has(child)) timer = endAfter(GRACE_MS);
      });
      child.on("close", (code, signal) => end(statusOf(code, signal)));
    });
  }

  killAll(): void {
    for (const child of this.running) killGroup(child);
  }
}

function statusOf(code: number | null, signal: NodeJS.Signals | null): number {
  return signal ? 128 + constants.signals[signal] : (code ?? 0);
}

function killGroup(child: ChildProcess): void {
  try {
    process.kill(-(child.pid as number), "SIGKILL");
  } catch {
    child.kill("SIGKILL"); // The group is empty already, or the host has no groups.
  }
}

function cannotStart(program: string, { code, message }: NodeJS.ErrnoException): CheckError {
  if (code === "EACCES") return new CheckError(`${program} is not an executable file; check its path and permissions`);
  if (code !== "ENOENT") return new CheckError(`cannot start ${program}: ${message}`);
  const fix = /\s/.test(program) ? "give its arguments as separate words" : "install it or give its path";
  return new CheckError(`the command "${program}" was not found; ${fix}`);
}
