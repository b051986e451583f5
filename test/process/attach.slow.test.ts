// Each of these waits for a limit of ten seconds. Every process inspected here is started here.
import { copyFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { sleep } from "../../src/process/node/sleep.js";
import { readProcess } from "../../src/process/node/targets.js";
import { threadarea } from "../support/commands.js";
import { scratchFolder } from "../support/scratch.js";
import { buildRestless, startRestless, states, tracers } from "./support/live.js";

describe.runIf(process.arch === "x64")("a live process", () => {
  test("is let go while its inspector is blocked", async () => {
    const { pid, finish } = await startRestless("idle");
    let meanwhile = [];
    const block = () => {
      sleep(15_000);
      meanwhile = tracers(pid);
    };
    expect(() => readProcess(pid, block)).toThrow("it was let go, because reading a file or its memory blocked");
    expect(meanwhile).toEqual([0]);
    expect(await finish()).toBe("went on");
  });

  test("that is stuck in execve is given up", async () => {
    const folder = scratchFolder();
    const [leased, script] = [join(folder, "leased"), join(folder, "script")];
    writeFileSync(script, `#!${leased} idle\n`, { mode: 0o755 });
    copyFileSync(buildRestless(), leased);
    const lessee = await startRestless("lease", leased);
    const { pid, finish } = await startRestless("exec-script", script);
    expect(threadarea(["inspect", "--pid", String(pid)])).toMatchObject({
      status: 1,
      stderr: `threadarea inspect: cannot read process ${pid}: it has been in execve for 10 seconds\n`,
    });
    expect([states(pid), tracers(pid)]).toEqual([["S"], [0]]);
    await lessee.finish();
    expect(await finish()).toBe("went on");
  });
});
