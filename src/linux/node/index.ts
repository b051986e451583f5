// `threadarea/run` in Node: as in browsers, and programs and folders may also come from the host.

import type { Guest, ProgramSource } from "../run/guest.js";
import type { RunResult } from "../run/result.js";
import { launchOnHost, type NodeRunOptions } from "./launch.js";

export * from "../index.js";
export type { NodeRunOptions as RunOptions };

/** Starts a program, given as bytes, as a path in `options.files`, or as a path on the host. */
export function start(program: ProgramSource, options: NodeRunOptions = {}): Guest {
  return launchOnHost(program, options);
}

/** Runs a program to its end. */
export function run(program: ProgramSource, options: NodeRunOptions = {}): Promise<RunResult> {
  return start(program, options).result;
}
