import { once } from "node:events";
import { dirname } from "node:path";
import { describe, expect, test } from "vitest";
import { threadarea } from "../support/commands.js";
import { compile, RUNNABLE } from "../support/compile.js";
import { scratchFolder } from "../support/scratch.js";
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

// gdb knows neither /proc nor cores on m68k.
test.each(RUNNABLE.filter((arch) => arch !== "m68k"))("on %s, gcore saves a core that inspect reads", async (arch) => {
  const core = `${scratchFolder()}/core`;
  const program = compile(arch, SOURCE, FLAGS);
  // The threads' stacks are saved without being brought into memory.
  const limit = arch === "x86_64" ? ["--max-memory", "12M"] : [];
  const { gdb } = await debug(
    [...limit, program, "threads"],
    ["break reached", "continue", "info proc exe", "info proc mappings", `gcore ${core}`, "kill"],
  );
  expect(gdb).toMatch(/exe = '.*debugged'.*r-xp +\S+libc\.so\.6.*\[stack\]/s);
  expect(gdb).not.toMatch(/Memory read failed.* at (?!0xffffffffff600000)/);
  const { stdout, status } = threadarea(["inspect", core, "--var", "mine"]);
  expect(Array.from(stdout.matchAll(/mine .* (\d+)$/gm), ([, value]) => value).sort()).toEqual(["10", "20", "30"]);
  expect(status).toBe(0);
});

describe("when the only thread that may run ends", () => {
  const locked = (how, commands) =>
    debug(
      [compile("x86_64", "test/gdb/programs/ending.c", [...FLAGS, "-static"]), how],
      ["break reached", "continue", "set scheduler-locking on", ...commands],
    );

  test.each(["continue", "stepi 5000"])("in %s, the others stay stopped", async (command) => {
    const { gdb, program } = await locked("thread", [command, "info threads", "kill"]);
    expect(gdb).toMatch(/No unwaited-for children left.*1 +Thread 100\.100 .*has terminated/s);
    expect(program.stdout).toBe("");
  });

  test("the others can be let go", async () => {
    const { program } = await locked("thread", ["continue", "thread 1", "continue"]);
    expect(program).toMatchObject({ status: 0, stdout: "main ran on\n" });
  });

  test("a thread that it started has run", async () => {
    expect((await locked("starting", ["continue", "kill"])).program.stdout).toBe("new thread ran\n");
  });

  test("with the whole process, gdb is told the status", async () => {
    expect((await locked("process", ["continue"])).gdb).toContain("exited with code 04");
  });
});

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
