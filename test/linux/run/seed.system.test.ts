import { spawn } from "node:child_process";
import { once } from "node:events";
import { join, resolve } from "node:path";
import { text } from "node:stream/consumers";
import { setTimeout as sleep } from "node:timers/promises";
import { describe, expect, test } from "vitest";
import { launchOnHost } from "../../../src/linux/node/launch.js";
import { QUICK_ENV, threadarea } from "../../support/commands.js";
import { compile, RUNNABLE, TEST_FLAGS } from "../../support/compile.js";
import { examplePath } from "../../support/examples.js";
import { scratchFolder } from "../../support/scratch.js";

const DATE = "2024-05-01T12:00:00Z";
const observer = (arch) => compile(arch, "test/linux/run/programs/observer.c", TEST_FLAGS);
/** A program for another CPU, which the runner loads only when it is started. */
const foreigner = (arch) => resolve(examplePath(arch === "m68k" ? "mips" : "m68k"));

describe.each(RUNNABLE)("with a seed, a program for %s sees the same", (arch) => {
  test("in later and simultaneous runs, in every tier, when traced, and with a slow reader", async () => {
    const folder = scratchFolder({ b: "two", a: "one" });
    const observe = async ({ tier = undefined, delivery = undefined, ...options } = {}) => {
      let output = "";
      const stdout = (bytes) => {
        output += Buffer.from(bytes).toString("latin1");
        return delivery?.();
      };
      const directories = [folder, "examples"].map((host) => ({ host, readOnly: true }));
      const common = { args: [folder, foreigner(arch)], seed: 5, date: new Date(DATE), directories, stdout };
      const { status } = await launchOnHost(observer(arch), { ...common, ...options }, { cpu: { tier } }).result;
      expect(status).toBe(0);
      return output;
    };
    const first = await observe();
    expect(first).toMatch(/^clock 0: 1714564800\.0.*exited with 0\norder: /s);
    const others = await Promise.all([
      observe({ delivery: () => new Promise(setImmediate) }),
      observe({ tier: "slow-path", onSyscall: () => {} }),
      observe({ tier: "interpret", onThreadArea: () => {} }),
      observe({ tier: "compile" }),
    ]);
    for (const other of others) expect(other).toBe(first);
    expect((await observe({ seed: 6 })).match(/order: .*/)[0]).not.toBe(first.match(/order: .*/)[0]);
  });
});

test("the command repeats with a cold or warm cache, a full pipe, and an input that stays silent", async () => {
  const folder = scratchFolder({ "files/a": "one" });
  const files = join(folder, "files");
  const flags = ["--seed", "5", "--date", DATE, "--ro-dir", files, "--ro-dir", "examples"];
  const observe = async (delay) => {
    const command = [process.env.THREADAREA_BIN, "run", ...flags, observer("x86_64"), files, foreigner("x86_64")];
    const child = spawn(process.execPath, command, { env: { ...QUICK_ENV, XDG_CACHE_HOME: join(folder, "cache") } });
    await once(child.stdout, "readable");
    await sleep(delay);
    return text(child.stdout);
  };
  const first = await observe(0);
  expect(first).toContain("order: ");
  expect(await observe(700)).toBe(first);
});

test("a child that outlives the first process is stopped at the same point", async () => {
  const runs = [1, 2].map(() => launchOnHost(observer("i386"), { seed: 1 }).result);
  const [first, second] = (await Promise.all(runs)).map(
    ({ stdout }) => Buffer.from(stdout).toString().split("\n").length,
  );
  expect(first).toBeGreaterThan(1000);
  expect(second).toBe(first);
});

test("a signal ends a run whose reader is stuck", async () => {
  const stdout = () => {
    guest.kill("SIGTERM");
    return new Promise(() => {});
  };
  const guest = launchOnHost(observer("i386"), { seed: 1, args: ["/tmp", "/none"], stdout });
  expect(await guest.result).toMatchObject({ signal: "SIGTERM" });
});

describe("the date", () => {
  const dateWith = (...flags) => {
    const { stdout } = threadarea(["run", ...flags, observer("i386"), "/tmp", "/none"]);
    return 1000 * Number(/^clock 0: (\S+)/.exec(stdout)[1]);
  };

  test("under a seed is the coming midnight, so that no file lies in the future", () => {
    const midnight = () => new Date().setUTCHours(24, 0, 0, 0);
    const [before, date, after] = [midnight(), dateWith("--seed", "1"), midnight()];
    expect([before, after]).toContain(1000 * Math.floor(date / 1000));
  });

  test.each([
    ["with --date now", () => ["--date", "now"]],
    ["if the guest may write to the host", () => ["--dir", scratchFolder()]],
  ])("under a seed is the host's %s", (_, flags) => {
    const [before, date, after] = [Date.now(), dateWith("--seed", "1", ...flags()), Date.now()];
    expect(date).toBeGreaterThanOrEqual(before);
    expect(date).toBeLessThanOrEqual(after);
  });

  test.each(["soon", "2024-02-30", "2024-05-01T12:00:00", "1969-01-01"])("cannot be %s", (date) => {
    const { status, stderr } = threadarea(["run", "--date", date, examplePath("i386")]);
    expect([status, stderr]).toEqual([125, expect.stringMatching(/--date takes|the date must be/)]);
  });
});
