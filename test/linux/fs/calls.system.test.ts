import { describe, expect, test } from "vitest";
import { threadarea } from "../../support/commands.js";
import { compile, RUNNABLE } from "../../support/compile.js";
import { recording } from "../../support/recordings.js";
import { scratchFolder } from "../../support/scratch.js";

describe.each(RUNNABLE)("on %s, as on real Linux", (arch) => {
  function expectRecording(probe, options = []) {
    const source = `test/linux/fs/programs/${probe}.c`;
    const program = compile(arch, source, ["-O1", "-static", "-w"]);
    const { status, stdout, stderr } = threadarea(["run", ...options, program, "/tmp"]);
    expect(stdout).toBe(recording(source, "6.1-i386"));
    expect({ status, stderr }).toEqual({ status: 0, stderr: "" });
  }

  test("files in memory", () => expectRecording("files"));
  test("files in a granted folder", () => expectRecording("files", ["--dir", `${scratchFolder()}::/tmp`]));
  test("pipes, sockets and waiting for them", () => expectRecording("waiting"));
  test("a pseudo-terminal", () => expectRecording("terminal"));
});

test.each(["i386", "mips"])("careless file calls on %s fail in the guest, and never in the runner", (arch) => {
  const program = compile(arch, "test/linux/fs/programs/careless-calls.c", ["-O1", "-static", "-w"]);
  const options = ["--seed", "1", "--dir", `${scratchFolder()}::/data`];
  const { status, stdout, stderr } = threadarea(["run", ...options, program, "1", "10000"]);
  expect({ status, stderr }).toEqual({ status: 0, stderr: "" });
  expect(Number(stdout)).toBeGreaterThan(1000);
});
