// Runs Linux programs for x86-64, i386, MIPS and m68k. This is the entry point for browsers; node/index.ts adds the host's files.

import { launch } from "./run/guest.js";
import type { Guest, ProgramSource, RunOptions, RunResult } from "./types.js";

export { RunError } from "./run/result.js";
export type {
  Architecture,
  CoreDump,
  CrashEvent,
  Guest,
  Input,
  Output,
  ProgramSource,
  RunOptions,
  RunResult,
  Snapshot,
  SuppliedFile,
  SyscallEvent,
  ThreadAreaEvent,
  ThreadEvent,
  ThreadSnapshot,
} from "./types.js";

/** Starts a program, given as bytes or as a path in `options.files`. */
export function start(program: ProgramSource, options: RunOptions = {}): Guest {
  return launch(program, options);
}

/** Runs a program to its end. */
export function run(program: ProgramSource, options: RunOptions = {}): Promise<RunResult> {
  return start(program, options).result;
}
