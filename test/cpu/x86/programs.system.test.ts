import { expect, test } from "vitest";
import { qemu, threadarea } from "../../support/commands.js";
import { compile } from "../../support/compile.js";

test.each(["-Os -march=i486", "-O2", "-O3 -march=pentium4 -mfpmath=sse"])(
  "C built with %s runs as in qemu",
  (flags) => {
    const program = compile("i386", "test/cpu/x86/programs/compiled-mix.c", [...flags.split(" "), "-static", "-lm"]);
    const expected = qemu("i386", [program]);
    expect(expected.stdout).toContain("arrays");
    expect(threadarea(["run", program])).toMatchObject({ status: 0, stderr: "", stdout: expected.stdout });
  },
);
