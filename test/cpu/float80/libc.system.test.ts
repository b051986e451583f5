import { describe, expect, test } from "vitest";
import { qemu, threadarea } from "../../support/commands.js";
import { compile } from "../../support/compile.js";

/** What IEEE 754 and Linux prescribe. QEMU keeps no exception flags for m68k. */
const ENVIRONMENT = `-0x1.5555555555556p-2 1
-0x1.5555555555555p-2 2
-0x1.5555555555555p-2 1
-0x1.5555555555555p-2 2
exact 4
third 0.333333 inexact
pole inf pole
invalid nan invalid
huge inf overflow inexact
tiny 7.41691e-309 underflow inexact
held 0 pole inexact
signal 8 code 3
`;

describe.each(["i386", "m68k"])("glibc on %s", (arch) => {
  const program = () => compile(arch, "test/cpu/float80/programs/libc.c", ["-O2", "-static", "-frounding-math", "-lm"]);

  test("prints and reads back doubles and long doubles", () => {
    const { stdout } = threadarea(["run", program(), "text"]);
    expect(stdout).toMatch(/\nlost 0\n$/);
    expect(stdout).toBe(qemu(arch, [program(), "text"]).stdout);
  });

  test("computes libm's functions", () => {
    const { status, stdout } = threadarea(["run", program(), "functions"]);
    expect({ status, stdout }).toEqual({ status: 0, stdout: qemu(arch, [program(), "functions"]).stdout });
  });

  test("has rounding modes, exception flags and SIGFPE", () => {
    expect(threadarea(["run", program(), "environment"]).stdout).toBe(ENVIRONMENT);
  });
});
