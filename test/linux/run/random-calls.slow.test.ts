import { expect, test } from "vitest";
import { execute } from "../../support/commands.js";
import { compile, TEST_FLAGS } from "../../support/compile.js";

// In a virtual machine, and with no rounds to play, so that nothing is harmed if the refusal is ever lost.
test("the program that makes random system calls refuses to run on real Linux", () => {
  const program = compile("i386", "test/linux/run/programs/random-calls.c", TEST_FLAGS);
  const { status, stdout, stderr } = execute("tools/real-linux/real-linux", ["i386", program, "1", "0"]);
  expect([status, stdout + stderr]).toEqual([2, expect.stringContaining("would harm this system")]);
});
