import { expect, test } from "vitest";
import { threadarea } from "../../support/commands.js";
import { compile, TEST_FLAGS } from "../../support/compile.js";

test.each([
  ["i386", []],
  ["mips", []],
  ["m68k", ["--seed", "1"]],
])("on %s with %j, no waiter starves and processor time goes to the thread that worked", (arch, options) => {
  const { status, stdout } = threadarea([
    "run",
    ...options,
    compile(arch, "test/linux/tasks/programs/fairness.c", TEST_FLAGS),
  ]);
  expect(status).toBe(0);
  expect(stdout.match(/\d+ got in/g), stdout).toEqual(Array(28).fill("5 got in"));
  expect(stdout).toMatch(/> idler_time: 1\n$/);
});
