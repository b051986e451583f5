import { mkdirSync, mkdtempSync, readdirSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { afterAll, expect, test } from "vitest";
import { madeUp, valuesOf } from "../inspect/support/made-up.js";
import { threadarea } from "../support/commands.js";

const folder = mkdtempSync(join(tmpdir(), "inspect-"));
afterAll(() => rmSync(folder, { recursive: true }));

const { core, exe } = madeUp("m68k", { symbols: [{ name: "counter" }, { name: "other", value: 4 }] });
for (const name of ["root/opt", "root/real", "temporary"]) mkdirSync(join(folder, name), { recursive: true });
writeFileSync(join(folder, "core"), core);
writeFileSync(join(folder, "core.gz"), gzipSync(core));
writeFileSync(join(folder, "root/real/program"), exe);
symlinkSync("/real/program", join(folder, "root/opt/made-up"));

const inspect = (...args) =>
  threadarea(["inspect", ...args], { cwd: folder, env: { ...process.env, TMPDIR: join(folder, "temporary") } });

test("prints a table of the chosen variables", () => {
  expect(inspect("core", "--exe", "root/real/program", "--var", "counter")).toMatchObject({
    status: 0,
    stderr: "",
    stdout: `made-up (m68k), 2 threads, signal 10 in thread 100

Thread 100
  pointer 0x378b0: inferred from glibc's thread structure at 0x30400, which holds this thread's id
  made-up: 64 bytes at 0x308b0
    counter  0x308b0  4 bytes  200

Thread 101
  pointer 0x398b0: inferred from glibc's thread structure at 0x32400, which holds this thread's id
  made-up: 64 bytes at 0x328b0
    counter  0x328b0  4 bytes  202
`,
  });
});

test("follows absolute links inside the sysroot, and unpacks a core without leaving files", () => {
  expect(valuesOf(JSON.parse(inspect("core.gz", "-L", "root", "--json").stdout), "counter")).toEqual([200, 202]);
  expect(readdirSync(join(folder, "temporary"))).toEqual([]);
});

test("warns on standard error, and still gives JSON", () => {
  const { status, stdout, stderr } = inspect("core", "--json");
  expect(status).toBe(0);
  expect(stderr).toMatch(/^threadarea inspect: warning: \/opt\/made-up .* was not found.*--exe\n$/);
  expect(JSON.parse(stdout).threads[0].threadPointer).toBe("0x378b0");
});

test.each([
  [[], 2, "name a core file, or a process with --pid"],
  [["core", "--pid", "1"], 2, "not both"],
  [["--pid", "12x"], 2, '--pid takes a process id, not "12x"'],
  [["missing\x1b"], 1, "missing\\x1b: no such file"],
  [["root"], 1, "root: it is a folder"],
  [["root/real/program"], 1, "root/real/program: not a core dump"],
  [["core", "--exe", "missing"], 1, "missing: no such file"],
  [["core", "-L", "core/below"], 1, "core/below: no such folder"],
  [["core", "-L", "root", "--var", "count"], 1, "did you mean counter?"],
])("%j fails with one line", (args, status, message) => {
  const result = inspect(...args);
  expect(result).toMatchObject({ status, stdout: "", stderr: expect.stringContaining(message) });
  expect(result.stderr).toMatch(/^threadarea inspect: .*\n$/);
});
