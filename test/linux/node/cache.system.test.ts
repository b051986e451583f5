import { readdirSync } from "node:fs";
import { expect, test } from "vitest";
import { QUICK_ENV, threadarea } from "../../support/commands.js";
import { compile, RUNNABLE, TEST_FLAGS } from "../../support/compile.js";
import { scratchFolder } from "../../support/scratch.js";

const visitor = (arch) => compile(arch, "test/linux/node/programs/cache-visitor.c", TEST_FLAGS);

test.each(RUNNABLE)(
  "on %s a seeded run is the same with a cold, a warm or no cache, and in the interpreter",
  (arch) => {
    const home = scratchFolder();
    const race = (flags, tier) =>
      threadarea(["run", ...flags, visitor(arch)], {
        env: { ...QUICK_ENV, XDG_CACHE_HOME: home, THREADAREA_TIER: tier },
      }).stdout;
    const cold = race(["--seed", "7"]);
    expect(cold).toMatch(/^\d+ \d+\.\d{9}\n$/);
    expect(readdirSync(`${home}/threadarea-translations`)).toHaveLength(1);
    const others = [race(["--seed", "7"]), race(["--seed", "7", "--no-cache"]), race(["--seed", "7"], "interpret")];
    expect(others).toEqual([cold, cold, cold]);
    expect(race(["--seed", "8"])).not.toBe(cold);
  },
);

test("a guest that is granted the folder around the cache can neither reach it nor make one", () => {
  const home = scratchFolder({ notes: "" });
  const env = { ...QUICK_ENV, XDG_CACHE_HOME: home };
  threadarea(["run", visitor("i386")], { env });
  expect(readdirSync(home).sort()).toEqual(["notes", "threadarea-translations"]);
  const { stdout } = threadarea(["run", "--no-cache", "--dir", `${home}::/home`, visitor("i386"), "/home"], { env });
  expect(stdout.split("\n").filter((line) => !line.endsWith("Permission denied"))).toEqual([
    "sees notes",
    'symlink(CACHE, "link"): done',
    'mkdir("other", 0700): done',
    "",
  ]);
  expect(stdout.match(/Permission denied/g)).toHaveLength(8);
});
