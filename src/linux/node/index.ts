// `threadarea/run` in Node: as in browsers, and programs and folders may also come from the host.

import { resolve } from "node:path";
import { fileURLToPath } from "node:url";
import type { Guest, NodeRunOptions, ProgramSource, RunResult } from "../types.js";
import { launchOnHost } from "./launch.js";

export * from "../index.js";
export type { Grant, NodeRunOptions as RunOptions, RunOptions as PortableRunOptions } from "../types.js";

/** Each CPU's code is loaded from here on first use. In an application's bundle, the folder is not ours to protect. */
const OWN_FOLDER = /^file:.*\/linux\/node\/index\.[jt]s$/.test(import.meta.url)
  ? resolve(fileURLToPath(import.meta.url), "../../..")
  : undefined;

/** Starts a program, given as bytes, as a path in `options.files`, or as a path on the host. */
export function start(program: ProgramSource, options: NodeRunOptions = {}): Guest {
  return launchOnHost(program, options, { ownFolder: OWN_FOLDER });
}

/** Runs a program to its end. */
export function run(program: ProgramSource, options: NodeRunOptions = {}): Promise<RunResult> {
  return start(program, options).result;
}
