import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { threadarea } from "../support/commands.js";
import { compile, RUNNABLE } from "../support/compile.js";
import { scratchFolder } from "./scratch.js";

describe.each(RUNNABLE)("on %s, as on real Linux", (arch) => {
  function expectRecording(probe, options = []) {
    const program = compile(arch, `guests/files/${probe}.c`, ["-O1", "-static", "-w"]);
    const { status, stdout, stderr } = threadarea(["run", ...options, program, "/tmp"]);
    expect(stdout).toBe(readFileSync(`guests/files/expected/${probe}.txt`, "utf8"));
    expect({ status, stderr }).toEqual({ status: 0, stderr: "" });
  }

  test("files in memory", () => expectRecording("files"));
  test("files in a granted folder", () => expectRecording("files", ["--dir", `${scratchFolder()}::/tmp`]));
  test("pipes, sockets and waiting for them", () => expectRecording("waiting"));
  test("a pseudo-terminal", () => expectRecording("terminal"));
});

test.each(["i386", "mips"])("careless file calls on %s fail in the guest, and never in the runner", (arch) => {
  const program = compile(arch, "guests/programs/careless-calls.c", ["-O1", "-static", "-w"]);
  const options = ["--seed", "1", "--dir", `${scratchFolder()}::/data`];
  const { status, stdout, stderr } = threadarea(["run", ...options, program, "1", "10000"]);
  expect({ status, stderr }).toEqual({ status: 0, stderr: "" });
  expect(Number(stdout)).toBeGreaterThan(1000);
});
