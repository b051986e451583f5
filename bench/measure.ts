import { spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import { closeSync, openSync } from "node:fs";

export interface Invocation {
  readonly argv: readonly string[];
  /** A file for standard input. */
  readonly input?: string;
}

export interface Timing {
  readonly seconds: number;
  /** A digest of standard output. */
  readonly output: string;
}

// Where it is set, every start of Node loads these certificates, which would flatter our start-up ratio.
delete process.env.NODE_EXTRA_CA_CERTS;

/** qemu-user now and then crashes, or ends without output, on programs that create many threads. */
const QEMU_ATTEMPTS = 5;

export function time(invocation: Invocation, attempt: number = 1): Timing {
  const {
    input,
    argv: [command, ...args],
  } = invocation;
  const stdin = input ? openSync(input, "r") : "ignore";
  const start = performance.now();
  const result = spawnSync(command, args, { stdio: [stdin, "pipe", "pipe"], maxBuffer: 1 << 28 });
  const seconds = (performance.now() - start) / 1000;
  if (typeof stdin === "number") closeSync(stdin);
  const isCutShort = result.signal !== null || result.stdout.length === 0;
  if (isCutShort && command.startsWith("qemu-") && attempt < QEMU_ATTEMPTS) return time(invocation, attempt + 1);
  if (result.status !== 0) throw new Error(`${command} ${args.join(" ")} failed: ${result.error ?? result.stderr}`);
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

/** The peak resident size in MB, from GNU time. */
export function peakMegabytes({ argv }: Invocation): number {
  const { stderr, status } = spawnSync("/usr/bin/time", ["-f", "%M", ...argv], {
    encoding: "utf8",
    maxBuffer: 1 << 28,
  });
  if (status !== 0) throw new Error(`${argv.join(" ")} failed: ${stderr}`);
  return Number(stderr.trim().split("\n").at(-1)) / 1024;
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
