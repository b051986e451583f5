import { dirname } from "node:path";
import { expect, test } from "vitest";
import { threadarea } from "../../support/commands.js";
import { compile } from "../../support/compile.js";
import { debianRoot } from "../../support/debian.js";

function runUnder(tool, ...args) {
  const root = debianRoot("i386", ["gdb-minimal", "strace"]);
  const program = compile("i386", "test/gdb/programs/debugged.c", ["-g", "-O0", "-w", "-pthread"]);
  return threadarea([
    "run",
    "-L",
    root,
    "--ro-dir",
    dirname(program),
    `${root}/usr/bin/${tool}`,
    ...args,
    program,
    "family",
  ]);
}

test("Debian's strace follows children and threads, and decodes set_thread_area", () => {
  const { status, stdout, stderr } = runUnder("strace", "-f");
  expect(stderr).toMatch(/^set_thread_area\(\{entry_number=-1, base_addr=0x\w+, .*\}\) = 0 \(entry_number=12\)$/m);
  expect(stderr.match(/Process \d+ attached/g)).toHaveLength(4);
  expect([status, stdout]).toEqual([3, "  exited with 2\n  exited with 3\n7.5 10\n"]);
});

test("Debian's gdb stops a threaded program and prints a thread-local variable", () => {
  const commands = [
    "set startup-with-shell off",
    "break reached",
    "run",
    "thread apply all -ascending print mine",
    "next",
    "continue",
  ];
  const { stdout, stderr } = runUnder(
    "gdb",
    "-nx",
    "-batch",
    ...commands.flatMap((command) => ["-ex", command]),
    "--args",
  );
  expect(stdout.match(/(?<=^\$\d = ).*/gm), stdout + stderr).toEqual(["10", "20", "30"]);
  expect(stdout).toContain("exited with code 03");
});
