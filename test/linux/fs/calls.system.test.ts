import { readdirSync, readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { threadarea } from "../../support/commands.js";
import { compile, RUNNABLE, TEST_FLAGS } from "../../support/compile.js";
import { expectOutput, recordedKernels, recording } from "../../support/recordings.js";
import { scratchFolder } from "../../support/scratch.js";

const sourceOf = (name) => `test/linux/fs/programs/${name}.c`;
const recordingOf = (name) => recording(sourceOf(name), recordedKernels(sourceOf(name))[0].kernel);
const built = (arch, name) => compile(arch, sourceOf(name), TEST_FLAGS);
const granted = (folder = scratchFolder()) => ["--dir", `${folder}::/tmp`];

describe.each(RUNNABLE)("on %s, as on real Linux", (arch) => {
  function expectRecording(name, options = [], args = []) {
    expectOutput([...options, built(arch, name), "/tmp", ...args], recordingOf(name));
  }

  test("files in memory", () => expectRecording("files"));
  test("files in a granted folder", () => expectRecording("files", granted()));
  test("pipes, sockets and waiting for them", () => expectRecording("waiting"));
  test("local sockets", () => expectRecording("sockets"));
  test("local sockets in a granted folder", () => expectRecording("sockets", granted()));
  test("a pseudo-terminal", () => expectRecording("terminal"));
  // A 64-bit ABI has no narrow structures to overflow.
  const edges = arch === "x86_64" ? recording(sourceOf("file-edges-x86_64"), "6.1-x86_64") : recordingOf("file-edges");
  const asRecorded = ["--seed", "1", "--kernel-bits", arch === "x86_64" ? "64" : "32"];
  test("the edges of calls on files", () => expectOutput([...asRecorded, built(arch, "file-edges"), "/tmp"], edges));
  test("the edges of calls on granted files", () => {
    const [expected] = edges.split("in memory\n");
    expectOutput([...asRecorded, ...granted(), built(arch, "file-edges"), "/tmp", "on-disk"], expected);
  });
  test("the edges of calls on sockets, terminals and events", () => expectRecording("stream-edges", ["--seed", "1"]));
});

describe.each(["i386", "mips"])("random calls on %s give the bytes that real Linux does", (arch) => {
  const expectModel = (options) =>
    expectOutput([...options, built(arch, "model"), "/tmp", "1", "60"], recordingOf("model"));

  test("in memory", () => expectModel([]));

  test("in a granted folder, and on the host's disk afterwards", () => {
    const folder = scratchFolder();
    expectModel(granted(folder));
    const bytes = Buffer.concat(
      readdirSync(folder)
        .sort()
        .map((name) => readFileSync(`${folder}/${name}`)),
    );
    const digest = bytes.reduce((sum, byte) => Math.imul(sum ^ byte, 16777619), 2166136261) >>> 0;
    expect(recordingOf("model").trimEnd().slice(-8)).toBe(digest.toString(16).padStart(8, "0"));
  });
});

test.each(["x86_64", "i386", "mips"])(
  "careless file calls on %s fail in the guest, and never in the runner",
  (arch) => {
    const program = built(arch, "careless-calls");
    const options = ["--seed", "1", "--dir", `${scratchFolder()}::/data`];
    const { status, stdout, stderr } = threadarea(["run", ...options, program, "1", "10000"]);
    expect({ status, stderr }).toEqual({ status: 0, stderr: "" });
    expect(Number(stdout)).toBeGreaterThan(1000);
  },
);
