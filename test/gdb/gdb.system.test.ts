import { once } from "node:events";
import { dirname } from "node:path";
import { describe, expect, test } from "vitest";
import { threadarea } from "../support/commands.js";
import { compile, RUNNABLE } from "../support/compile.js";
import { debug, startGdb, waitingRunner } from "./support.js";

const SOURCE = "test/gdb/programs/debugged.c";
const FLAGS = ["-g", "-O0", "-w", "-pthread"];
const linked = (arch) => compile(arch, SOURCE, [...FLAGS, "-static"]);
const values = (text) => Array.from(text.matchAll(/^\$\d+ = (.*)$/gm), ([, value]) => value);

describe.each(RUNNABLE)("gdb on %s", (arch) => {
  test("stops a threaded program, reads it and changes it", async () => {
    const { gdb, program } = await debug(
      [linked(arch), "threads"],
      ["break reached", "continue", "info threads", "backtrace", "monitor tls mine", "monitor areas"].concat([
        "set var number = 8",
        ...(arch.startsWith("mips") ? ["set mipsfpu double"] : []),
        "finish",
        "delete",
        "print reached(1, 0.25)",
        "continue",
      ]),
    );
    expect(gdb).toMatch(/Breakpoint 1, reached \(number=7, half=0.5\)/);
    expect(gdb).toMatch(/3 +Thread 100\.102 "debugged"/);
    expect(gdb).toMatch(/#1 .* in main /);
    expect(gdb).toMatch(/\b10\b[\s\S]*\b20\b[\s\S]*\b30\b[\s\S]*thread 102 \(debugged\): pointer 0x/);
    expect(gdb).toContain("exited with code 03");
    expect(program).toMatchObject({ status: 3, stdout: "8.5 10\n" });
    expect(gdb).toMatch(/Value returned is \$1 = 8.5\n\$2 = 1.25/);
  });

  test("leaves a seeded schedule as it is", async () => {
    const args = ["--seed", "5", linked(arch), "race"];
    const round = ["continue", "stepi", "stepi", "next"];
    const { gdb, program } = await debug(args, [
      "handle SIGUSR1 nostop print",
      "break reached",
      ...Array(4).fill(round).flat(),
      "ignore 1 100",
      "continue",
      "info breakpoints",
    ]);
    expect(gdb).toContain("already hit 18 times");
    expect(gdb.match(/received signal SIGUSR1/g)).toHaveLength(3);
    expect(program.stdout).toBe(threadarea(["run", ...args]).stdout);
  });
});

test.each(["i386", "x86_64", "mipsel"])(
  "on %s, gdb prints the variables of a program and its libraries",
  async (arch) => {
    const library = compile(arch, "test/linux/run/programs/tls-library.c", ["-g", "-shared", "-fPIC"]);
    const { gdb } = await debug(
      ["--ro-dir", dirname(library), compile(arch, SOURCE, FLAGS), "threads", library],
      ["break reached", "continue", "info sharedlibrary"].concat(
        ["mine", "(int) errno", "exported"].map((name) => `thread apply all -ascending print ${name}`),
      ),
    );
    expect(gdb).toMatch(/Yes.*libc\.so\.6/);
    expect(values(gdb), gdb).toEqual(["10", "20", "30", "21", "22", "23", "101", "102", "103"]);
  },
);

test("Ctrl-C stops a busy program, which runs on when gdb detaches", async () => {
  const runner = await waitingRunner([linked("i386"), "spin"]);
  const gdb = startGdb(runner.port, ["continue", "set var spinning = 0", "detach"]);
  await once(runner.child.stdout, "data");
  gdb.child.kill("SIGINT");
  expect((await gdb.ended).stdout).toContain("received signal SIGINT");
  expect((await runner.ended).status).toBe(3);
});

test("a crash is shown before it kills", async () => {
  const { gdb, program } = await debug([linked("mips"), "crash"], ["continue", "continue"]);
  expect(gdb).toMatch(/received signal SIGSEGV[\s\S]*main \([\s\S]*terminated with signal SIGSEGV/);
  expect(program.status).toBe(139);
});

test("children pass breakpoints by, and execve is followed", async () => {
  const { gdb, program } = await debug([linked("i386"), "family"], ["break reached", "continue", "continue"]);
  expect(gdb).toMatch(/is executing new program[\s\S]*reached \(number=7/);
  expect(program.stdout).toBe("  exited with 2\n  exited with 3\n7.5 10\n");
});
