import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { madeUp, valuesOf } from "../inspect/support/made-up.js";
import { execute, threadarea } from "../support/commands.js";
import { scratchFolder } from "../support/scratch.js";

const { core, exe } = madeUp("aarch64");

/** Runs a shell command in which `inspect` reads our program's core. */
function shell(command) {
  const cwd = scratchFolder({
    inspect: `"${process.execPath}" "${process.env.THREADAREA_BIN}" inspect --exe exe "$@"`,
  });
  for (const [name, bytes] of Object.entries({ core, exe })) writeFileSync(join(cwd, name), bytes);
  return execute("bash", ["-c", command], { cwd, env: { ...process.env, TERM: "xterm" } });
}

test.each([
  "cat core | sh inspect --json -",
  "sh inspect --json - <core",
  "pzstd -c <core | sh inspect --json -",
  "xz -0 <core | sh inspect --json /dev/stdin",
  "sh inspect --json <(lz4 <core)",
  "(head -c 2 core; sleep 1; tail -c +3 core) | sh inspect --json -",
])("%s", (command) => {
  const { stdout, stderr } = shell(command);
  expect(stderr).toBe("");
  expect(valuesOf(JSON.parse(stdout), "counter")).toEqual([200, 202]);
});

test("under ulimit -v, a zstd core is refused with advice that works", () => {
  const command = "zstd <core >packed; ulimit -v 4000000; sh inspect --json packed";
  const [advice] = /NODE_OPTIONS=\S+/.exec(shell(command).stderr);
  expect(valuesOf(JSON.parse(shell(`export ${advice}; ${command}`).stdout), "counter")).toEqual([200, 202]);
});

test("standard input may be a socket", () => {
  expect(JSON.parse(threadarea(["inspect", "--json", "-"], { input: core }).stdout).threads).toHaveLength(2);
});

test.each([
  ["yes | sh inspect -", "not an ELF file"],
  ["true | sh inspect -", "it is empty"],
  ["sh inspect - </dev/null", "standard input is neither a pipe nor a file"],
])("%s is refused at once", (command, message) => {
  expect(shell(command)).toMatchObject({ status: 1, stderr: expect.stringContaining(message) });
});

test("a terminal is shown progress, which is then erased", () => {
  const slowly = "(cat core; head -c 2M /dev/zero; sleep 1; head -c 2M /dev/zero) | sh inspect -";
  const [progress, table] = shell(`script -qec '${slowly}' /dev/null`).stdout.split("\r\x1b[K").slice(-2);
  expect(progress).toMatch(/^Reading: \d MiB$/);
  expect(table).toMatch(/^made-up \(aarch64\)/);
});
