import { describe, test } from "vitest";
import { RUNNABLE } from "../../support/compile.js";
import { expectRecording } from "../../support/recordings.js";

describe.each(RUNNABLE)("on %s, as on Linux 6.1", (arch) => {
  test.each(["signals", "processes", "locks", "tracing"])("%s", (name) => {
    expectRecording(arch, `test/linux/tasks/programs/${name}.c`, "6.1-x86_64");
  });

  test("checks", () => {
    // As much as the recorded machine had, since that decides sysinfo's unit.
    expectRecording(arch, "test/linux/tasks/programs/checks.c", "6.1-i386", ["--max-memory", "256M"]);
  });
});

test("capabilities and personalities are as on Linux 6.1", () => {
  expectRecording("x86_64", "test/linux/tasks/programs/persona.c", "6.1-x86_64");
});

test.each(["i386", "x86_64"])("on %s, ptrace serves debuggers as Linux 6.1 does", (arch) => {
  expectRecording(arch, "test/linux/tasks/programs/debugging.c", "6.1-x86_64");
});
