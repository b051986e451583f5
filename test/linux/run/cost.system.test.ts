import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { compile } from "../../support/compile.js";
import { countWork } from "../../support/count-work.js";

const takeCount = countWork(/src\/(linux|cpu\/memory)\//);
const { run } = await import("../../../src/linux/index.js");

const FEW = 100;
const CHUNK = 1 << 16;

/** The work between the program's two lines, or that of reading the parts of its core that are not holes. */
async function workOf(arch, kind, size, calls) {
  let work = 0;
  const count = () => {
    work = takeCount();
  };
  const onCrash = (crash) => {
    const core = crash.core();
    for (const { offset, length } of core.extents()) {
      for (let at = 0; at < length; at += CHUNK) core.read(offset + at, Math.min(CHUNK, length - at));
    }
    count();
  };
  const program = readFileSync(compile(arch, "guests/bench/crowded.c"));
  const { status } = await run(program, { args: [kind, `${size}`, `${calls}`], seed: 1, stdout: count, onCrash });
  expect(status).toBe(kind.endsWith("core") ? 134 : 0);
  expect(work).toBeGreaterThan(1000);
  return work;
}

describe.each(["i386", "x86_64"])("on %s, with ten times the pages, mappings or threads", (arch) => {
  const growth = async (kind, calls) =>
    (await workOf(arch, kind, 10 * FEW, calls)) / (await workOf(arch, kind, FEW, calls));

  test.each(["read", "msync", "ftruncate", "private-copy", "mmap", "futex", "kill", "clone"])(
    "%s takes little more work",
    async (kind) => expect(await growth(kind, 50)).toBeLessThan(2),
  );

  test.each(["fork", "mappings-core", "threads-core"])("%s takes about ten times the work", async (kind) =>
    expect(await growth(kind, 2)).toBeLessThan(15),
  );
});
