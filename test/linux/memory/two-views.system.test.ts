import { expect, test } from "vitest";
import { threadarea } from "../../support/commands.js";
import { compile, RUNNABLE, TEST_FLAGS } from "../../support/compile.js";

test.each(RUNNABLE)("on %s, nothing is lost when one call or instruction reaches a shared page twice", (arch) => {
  const program = compile(arch, "test/linux/memory/programs/two-views.c", TEST_FLAGS);
  expect(threadarea(["run", program])).toMatchObject({
    status: 0,
    stdout: "at 100: abcdefgh\nat 200: abc\nat 300: defgh\nat 2000: abcdefgh\nat 2992: the end\n",
  });
});
