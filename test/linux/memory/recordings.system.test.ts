import { test } from "vitest";
import { RUNNABLE } from "../../support/compile.js";
import { expectRecording } from "../../support/recordings.js";

test.each(RUNNABLE)("memory calls on %s answer as on Linux 6.1", (arch) => {
  expectRecording(arch, "test/linux/memory/programs/memory.c", "6.1-x86_64");
});

test.each(RUNNABLE)("memory calls on %s refuse, advise and lock as on Linux 6.1", (arch) => {
  expectRecording(arch, "test/linux/memory/programs/memory-checks.c", "6.1-i386");
});
