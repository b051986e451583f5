// Runs Linux programs for x86-64, i386, MIPS and m68k. This is the entry point for browsers; node/index.ts adds the host's files.

import { type Guest, launch, type ProgramSource } from "./run/guest.js";
import type { RunOptions } from "./run/options.js";
import type { RunResult } from "./run/result.js";

export type { CoreDump } from "./run/core/dump.js";
export type { CrashEvent, SyscallEvent, ThreadAreaEvent, ThreadEvent } from "./run/events.js";
export { RunError } from "./run/result.js";
export type { Snapshot, ThreadSnapshot } from "./run/snapshot.js";
export type { Guest, RunOptions, RunResult };

/** Starts a program, given as bytes or as a path in `options.files`. */
export function start(program: ProgramSource, options: RunOptions = {}): Guest {
  return launch(program, options);
}

/** Runs a program to its end. */
export function run(program: ProgramSource, options: RunOptions = {}): Promise<RunResult> {
  return start(program, options).result;
}
