import { statSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { execute, threadarea } from "../../support/commands.js";
import { compile, TEST_FLAGS } from "../../support/compile.js";
import { IS_X86_64_HOST, runLikeNative } from "../../support/like-native.js";
import { scratchFolder } from "../../support/scratch.js";

const program = () => compile("x86_64", "test/linux/memory/programs/sparse.c", TEST_FLAGS);
const SHORTAGE = /SIGKILL in thread \d+: out of memory with \d+ MiB in use; raise --max-memory\n$/;

test.runIf(IS_X86_64_HOST)("a 47-bit address space behaves as on the host", () => {
  runLikeNative([program()], { options: ["--max-memory", "64M"] });
});

test.each([
  ["hog", 137],
  ["child-hog", 1],
])("past the memory limit a %s gets ENOMEM, and then is killed with a line that says why", (role, expected) => {
  const { status, stdout, stderr } = threadarea(["run", "--max-memory", "32M", program(), role]);
  expect([status, stdout, stderr]).toEqual([
    expected,
    expect.stringContaining("ENOMEM"),
    expect.stringMatching(SHORTAGE),
  ]);
});

test("the core of a process that reserved terabytes is small, and gdb finds what it wrote there", () => {
  const core = join(scratchFolder(), "core");
  expect(threadarea(["run", "--core", core, program(), "crash"]).status).toBe(134);
  expect(statSync(core).size).toBeLessThan(2 << 20);
  const { stdout } = execute("gdb", ["-batch", "-nx", "-ex", "x/s 6L << 40", program(), core]);
  expect(stdout).toContain('"far away"');
});
