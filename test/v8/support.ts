import fs from "node:fs";
import { dirname, join } from "node:path";
import { expect } from "vitest";
import { execute, QUICK_ENV } from "../support/commands.js";
import { examplePath, REPORT } from "../support/examples.js";

export const ALL_WORKING = ["flags: set", "bytecode: used", "machine code: used"];

/** A copy of the command that a test may change. */
export function copyOfCommand(folder, filter) {
  fs.cpSync(dirname(process.env.THREADAREA_BIN), join(folder, "bin"), { recursive: true, filter });
  return join(folder, "bin/threadarea.cjs");
}

/** The path of the `node` of a release, which is fetched on first use. */
export function nodeOf(version) {
  const env = { ...process.env, WITH_NODE_VERSION: version };
  const node = execute("scripts/with-node-24", ["node", "-p", "process.execPath"], { env }).stdout.trim();
  expect(execute(node, ["--version"]).stdout).toBe(`v${version}\n`);
  return node;
}

/** Runs the example, and gives each distinct line of what the command reports about V8. */
export function reportOf(bin, engine = process.execPath) {
  const env = { ...QUICK_ENV, THREADAREA_V8: "report" };
  const { status, stdout, stderr } = execute(engine, [bin, "run", "--no-cache", examplePath("x86_64")], { env });
  expect([status, stdout.match(REPORT)?.length], stderr).toEqual([0, 4]);
  const lines = stderr.trim().split("\n");
  return [...new Set(lines.map((line) => line.replace("threadarea: V8 ", "").replace(/ of \S+:/, ":")))];
}
