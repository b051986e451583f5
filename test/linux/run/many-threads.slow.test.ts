import { join } from "node:path";
import { setImmediate } from "node:timers/promises";
import { expect, test } from "vitest";
import { execute, threadarea } from "../../support/commands.js";
import { compile } from "../../support/compile.js";
import { scratchFolder } from "../../support/scratch.js";

/** The program has two threads beside those that it is asked for. */
const crowded = (arch, options, kind, threads, calls) => {
  const program = compile(arch, "guests/bench/crowded.c");
  return threadarea(["run", "--max-threads", "100000", ...options, program, kind, `${threads - 2}`, `${calls}`]);
};

test.each(["i386", "x86_64"])("on %s, each of 100,000 threads is woken", (arch) => {
  expect(crowded(arch, [], "futex", 100_000, 100_000)).toMatchObject({ status: 0, stdout: "start\nstop\n" });
});

test("ids are used again while nearly all threads are alive, and the 100,001st is refused", () => {
  expect(crowded("i386", [], "clone", 99_999, 70_000).status).toBe(0);
  expect(crowded("i386", [], "clone", 100_000, 1)).toMatchObject({ status: 1, stdout: "start\n" });
});

test("a core holds 100,000 threads", async () => {
  const core = join(scratchFolder(), "core");
  expect(crowded("x86_64", ["--core", core], "threads-core", 100_000, 0).status).toBe(134);
  // Vitest gives up on a worker that is silent for a minute.
  await setImmediate();
  expect(execute("sh", ["-c", 'readelf --notes "$0" | grep -c NT_PRSTATUS', core]).stdout).toBe("100000\n");
});
