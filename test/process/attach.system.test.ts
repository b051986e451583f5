// Attaching always ends, and always lets go. Every process inspected here is started here.
import { once } from "node:events";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { inspectProcess } from "../../src/inspect-api/node/index.js";
import { sleep } from "../../src/process/node/sleep.js";
import { readProcess } from "../../src/process/node/targets.js";
import { inspectJson } from "../inspect/support/truth.js";
import { execute } from "../support/commands.js";
import { compile } from "../support/compile.js";
import { holder, start, startRestless, states, tracers } from "./support/live.js";

/** A thread that has not yet set the variable has 0, and one that has no thread pointer yet has nothing. */
const generations = ({ threads }) => [
  ...new Set(threads.map(({ variables }) => variables.generation?.value).filter(Boolean)),
];

describe.runIf(process.arch === "x64")("a live process", () => {
  test.each(["exec-in-first", "exec-in-last"])("goes on when the attach makes it call execve: %s", async (mode) => {
    const { pid, finish } = await startRestless(mode);
    const report = inspectJson("--pid", String(pid), "--var", "generation");
    // Either program may be caught, but only whole: the old one has over 200 threads, and the new one has one.
    if (report.threads.length > 1) expect([report.threads.length > 200, generations(report)]).toEqual([true, [1]]);
    else expect(generations(report)).not.toContain(1);
    expect(await finish()).toBe("went on");
  });

  test("is read as one program, though it calls execve all the time", async () => {
    const { pid, finish } = await startRestless("exec-always");
    const seen = Array.from({ length: 20 }, () => generations(inspectProcess(pid, { variables: ["generation"] })));
    expect(seen.filter(({ length }) => length > 1)).toEqual([]);
    expect(new Set(seen.flat()).size).toBeGreaterThan(1);
    expect(await finish()).toBe("went on");
  });

  test("is read, though each of its threads starts another and exits", async () => {
    const { pid, finish } = await startRestless("relay");
    expect(generations(inspectProcess(pid, { variables: ["generation"] }))).toEqual([1]);
    expect(await finish()).toBe("went on");
  });

  test("loses no signal, while threads come and go and the first has exited", async () => {
    const { pid, finish } = await start(compile("x86_64", "test/process/programs/busy.c"));
    for (let round = 0; round < 20; round++) {
      const roles = inspectProcess(pid, { variables: ["role"] }).threads.map(({ variables }) => variables.role.value);
      expect(roles).toEqual(expect.arrayContaining([2, 3]));
    }
    expect(await finish()).toBe("no signal was lost");
  });

  test("gets a signal that was sent while it was held", async () => {
    const { child, pid } = await startRestless("idle");
    readProcess(pid, () => child.kill("SIGUSR2"));
    expect(await once(child, "exit")).toEqual([null, "SIGUSR2"]);
  });

  test("has a thread in vfork left out, and let go before the call returns", async () => {
    const { pid, finish } = await startRestless("vfork");
    const { threads, warnings } = inspectProcess(pid, { variables: ["generation"] });
    expect(tracers(pid)).toEqual([0]);
    expect(threads.map(({ tid }) => tid)).toEqual([pid]);
    expect(warnings).toEqual([expect.stringMatching(/^thread \d+ is left out: it is in an uninterruptible sleep/)]);
    expect(await finish()).toBe("went on");
  });

  test("that is killed while it is read gives no report, and its parent still hears of it", async () => {
    const { child, pid } = await startRestless("idle");
    expect(() => readProcess(pid, () => child.kill("SIGKILL"))).toThrow(`process ${pid} has exited`);
    expect(await once(child, "exit")).toEqual([null, "SIGKILL"]);
  });

  test("is read on a host so slow that a minute passes at every step", async () => {
    const { pid } = await startRestless("idle");
    let now = 0;
    const clock = vi.spyOn(performance, "now").mockImplementation(() => (now += 60_000));
    onTestFinished(() => clock.mockRestore());
    const report = inspectProcess(pid, { variables: ["generation"] });
    expect([generations(report), report.warnings]).toEqual([[1], []]);
  });

  const inspectUnder = (limit, pid) => {
    const command = [process.execPath, process.env.THREADAREA_BIN, "inspect", "--json", "--pid", String(pid)];
    return execute("sh", ["-c", `ulimit ${limit}; MALLOC_ARENA_MAX=1 exec timeout 30 "$@"`, "sh", ...command]);
  };

  test("is read with little more address space than Node itself needs", async () => {
    const { pid } = await startRestless("idle");
    expect(generations(JSON.parse(inspectUnder("-v 1000000", pid).stdout))).toEqual([1]);
  });

  // How many descriptors Node needs for itself depends on its version.
  test.runIf(process.version.startsWith("v20."))("is soon refused if the tracing thread cannot start", async () => {
    const { pid } = await startRestless("idle");
    expect(inspectUnder("-n 20", pid)).toMatchObject({ status: 1, stderr: expect.stringContaining("ulimit -n") });
  });

  test("stays held for as long as it is being read", async () => {
    const { pid } = await startRestless("idle");
    const held = readProcess(pid, () => {
      sleep(500);
      return states(pid);
    });
    expect([held, tracers(pid)]).toEqual([["t"], [0]]);
  });

  test("cannot be read by two inspectors at once", async () => {
    const { pid } = await startRestless("idle");
    const inspector = await start(...holder(pid));
    expect(() => inspectProcess(pid)).toThrow(`process ${inspector.pid} is already tracing it`);
    expect(states(pid)).toEqual(["t"]);
  });

  test.each(["SIGINT", "SIGKILL", "SIGSTOP"])("goes on when its inspector gets %s", async (signal) => {
    const { pid, finish } = await startRestless("idle");
    const inspector = await start(...holder(pid));
    expect(states(pid)).toEqual(["t"]);
    inspector.child.kill(signal);
    // A stopped inspector sees this, and finishes, only if it is continued.
    if (signal === "SIGSTOP") inspector.child.stdin.end();
    expect(await finish()).toBe("went on");
  });
});
