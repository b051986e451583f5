import { dirname } from "node:path";
import { describe, expect, test } from "vitest";
import { compile, RUNNABLE } from "../../support/compile.js";
import { runLikeQemu } from "../../support/like-qemu.js";
import { expectOutput, recording } from "../../support/recordings.js";

const MODELS = ["global-dynamic", "local-dynamic", "initial-exec"].map((model) => `-ftls-model=${model}`);
const OPENED = "opened: 109 111 113 115\n";
const LINKED = "linked: 50107\nlinked: 61108\nlinked: 72109\nlinked: 83110\nmain: 5 100\n";

test.each(RUNNABLE)("a static program's threads on %s", (arch) => {
  const source = "test/linux/run/programs/threads.c";
  expectOutput([compile(arch, source)], recording(source, "6.1-i386"));
});

describe.each(RUNNABLE)("on %s", (arch) => {
  const library = (...flags) =>
    compile(arch, "test/linux/run/programs/tls-library.c", ["-O2", "-shared", "-fPIC", "-Wl,-Bsymbolic", ...flags]);

  test.each([
    ["a position-independent program", ["-fPIE", "-pie"]],
    ["a program at a fixed address", ["-fno-PIE", "-no-pie"]],
  ])("%s opens libraries of every TLS model while its threads run", (_, placement) => {
    const linked = library();
    const opened = [...MODELS, ...(arch === "i386" || arch === "x86_64" ? ["-mtls-dialect=gnu2"] : [])].map((flag) =>
      library(flag),
    );
    const program = compile(arch, "test/linux/run/programs/tls-models.c", ["-O2", "-pthread", ...placement, linked]);
    const options = [linked, ...opened].flatMap((path) => ["--ro-dir", dirname(path)]);
    const { stdout } = runLikeQemu(arch, [program, ...opened], { options });
    expect(stdout).toBe(OPENED.repeat(2 * opened.length) + LINKED);
  });

  test.each([
    ["dynamic", []],
    ["static", ["-static"]],
  ])("a %s C++ program unwinds and destroys its thread_local objects", (_, linking) => {
    const program = compile(arch, "test/linux/run/programs/destructors.cc", ["-O1", "-pthread", ...linking]);
    const { stdout } = runLikeQemu(arch, [program]);
    expect(stdout.match(/^destroy/gm)).toHaveLength(10);
    expect(stdout).toContain("caught from the bottom\n");
  });
});
