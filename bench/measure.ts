import { spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import { closeSync, mkdtempSync, openSync, readdirSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { execute } from "../test/support/commands.js";

export interface Invocation {
  readonly argv: readonly string[];
  /** A file for standard input. */
  readonly input?: string;
  /** Whether the runner finds its cache empty. Otherwise it has what earlier runs left. */
  readonly isFirstRun?: boolean;
}

export interface Timing {
  readonly seconds: number;
  /** A digest of standard output. */
  readonly output: string;
}

// Where it is set, every start of Node loads these certificates, which would flatter our start-up ratio.
delete process.env.NODE_EXTRA_CA_CERTS;

const CACHE_HOME = mkdtempSync(join(tmpdir(), "threadarea-bench-"));
const env = { ...process.env, XDG_CACHE_HOME: CACHE_HOME };
process.on("exit", () => rmSync(CACHE_HOME, { recursive: true, force: true }));

function prepareCache({ isFirstRun }: Pick<Invocation, "isFirstRun">): void {
  if (isFirstRun) for (const name of readdirSync(CACHE_HOME)) rmSync(join(CACHE_HOME, name), { recursive: true });
}

/** qemu-user now and then crashes, or ends without output, on programs that create many threads. */
const QEMU_ATTEMPTS = 5;

export class QemuFailure extends Error {}

export function time(invocation: Invocation, attempt: number = 1): Timing {
  const {
    input,
    argv: [command, ...args],
  } = invocation;
  prepareCache(invocation);
  const stdin = input ? openSync(input, "r") : "ignore";
  const start = performance.now();
  const result = spawnSync(command, args, { env, stdio: [stdin, "pipe", "pipe"], maxBuffer: 1 << 28 });
  const seconds = (performance.now() - start) / 1000;
  if (typeof stdin === "number") closeSync(stdin);
  const isCutShort = result.signal !== null || result.stdout.length === 0;
  if (isCutShort && command.startsWith("qemu-") && attempt < QEMU_ATTEMPTS) return time(invocation, attempt + 1);
  if (result.status !== 0) {
    const Failure = command.startsWith("qemu-") && !result.error ? QemuFailure : Error;
    throw new Failure(`${command} ${args.join(" ")} failed: ${result.error ?? result.stderr}`);
  }
  return { seconds, output: createHash("sha256").update(result.stdout).digest("hex") };
}

/** Median seconds of each invocation. They take turns, so that a busy moment hits them alike. */
export function race(invocations: readonly Invocation[], rounds: number): { seconds: number[]; agree: boolean } {
  const timings = Array.from({ length: rounds }, () => invocations.map((invocation) => time(invocation)));
  return {
    seconds: invocations.map((_, index) => median(timings.map((round) => round[index].seconds))),
    agree: new Set(timings.flat().map(({ output }) => output)).size === 1,
  };
}

export function peakMegabytes(invocation: Invocation): number {
  const { hasFailed, megabytes } = measure(invocation.argv, 1, invocation);
  if (hasFailed) throw new Error(`${invocation.argv.join(" ")} failed`);
  return Number(megabytes);
}

/** A command's output, and the medians of what GNU time says of it. Processor time holds up on a busy machine. */
export function measure(
  argv: readonly string[],
  rounds: number,
  cache: Pick<Invocation, "isFirstRun"> = {},
): Record<"output" | "seconds" | "cpuSeconds" | "megabytes", string> & { hasFailed: boolean } {
  const runs = Array.from({ length: rounds }, () => {
    prepareCache(cache);
    return execute("/usr/bin/time", ["-f", "\\n%e %U %S %M", ...argv], { env });
  });
  const figures = runs.map(({ stderr }) => stderr.trim().split(/\s/).slice(-4).map(Number));
  return {
    hasFailed: runs.some(({ status }) => status !== 0),
    output: runs[0].stdout,
    seconds: median(figures.map(([elapsed]) => elapsed)).toFixed(2),
    cpuSeconds: median(figures.map(([, user, system]) => user + system)).toFixed(2),
    megabytes: median(figures.map(([, , , kilobytes]) => kilobytes / 1024)).toFixed(1),
  };
}

export function median(values: readonly number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

export function geometricMean(values: readonly number[]): number {
  return Math.exp(values.reduce((sum, value) => sum + Math.log(value), 0) / values.length);
}

export function printRow(label: string, ...cells: string[]): void {
  console.log(label.padEnd(34) + cells.map((cell) => cell.padStart(12)).join(""));
}
