import { describe, expect, test } from "vitest";
import { QUICK_ENV, threadarea } from "../../support/commands.js";
import { compile, TEST_FLAGS } from "../../support/compile.js";
import { recording } from "../../support/recordings.js";

const SOURCE = "test/linux/arch/programs/code16.c";

describe.each(["slow-path", "interpret", "compile"])("16-bit segments, %s", (tier) => {
  function run(bits, ...args) {
    const command = ["run", "--kernel-bits", bits, compile("i386", SOURCE, TEST_FLAGS), ...args];
    const { status, stdout, stderr } = threadarea(command, { env: { ...QUICK_ENV, THREADAREA_TIER: tier } });
    expect([status, stderr]).toEqual([0, ""]);
    return stdout;
  }

  test.each(["32", "64"])("work on a %s-bit kernel as they did on Linux 6.1", (bits) => {
    expect(run(bits)).toBe(recording(SOURCE, "6.1-i386"));
  });

  test("jumps, calls and loops wrap round at 64 KiB, as they did on a real processor", () => {
    expect(run("64", "wrap").match(/^\w+, 17:.*? b \w+/gm)).toEqual([
      "wrap_jump, 17:abcd0004: a aaaa0000 b aaaa0001",
      "wrap_call, 17:abcd0004: a aaaa0000 b aaaaffc5",
      "wrap_loop, 17:abcd0004: a aaaa0000 b aaaa1ad8",
    ]);
  });
});
