import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { afterAll, describe, expect, test } from "vitest";
import { execute, threadarea } from "../../support/commands.js";
import { compile, RUNNABLE } from "../../support/compile.js";
import { examplePath, REPORT } from "../../support/examples.js";

const FLAGS = ["-O1", "-w", "-static", "-pthread"];
const scenarios = (arch) => compile(arch, "test/linux/run/programs/scenarios.c", FLAGS);
const play = (arch, options, ...scenario) => threadarea(["run", ...options, scenarios(arch), ...scenario]);

const folder = mkdtempSync(join(tmpdir(), "threadarea-"));
afterAll(() => rmSync(folder, { recursive: true }));

function measure(program, options, ...args) {
  const command = [process.execPath, process.env.THREADAREA_BIN, "run", ...options, program, ...args];
  const { stdout, stderr } = execute("/usr/bin/time", ["-f", "%M", ...command]);
  return { stdout, megabytes: Number(stderr) / 1024 };
}

const built = (name) => compile("i386", `test/linux/run/programs/${name}.c`, FLAGS);

describe.each(RUNNABLE)("on %s", (arch) => {
  test("1,000 live threads keep their own values in under 512 MB", () => {
    const { stdout, megabytes } = measure(scenarios(arch), [], "together");
    expect(stdout).toBe("  correct: 1000\n");
    expect(megabytes).toBeLessThan(512);
  });

  test("threads that come and go leave nothing behind", () => {
    const [few, many] = [10_000, 40_000].map((count) => measure(scenarios(arch), [], "in_turn", String(count)));
    expect([few.stdout, many.stdout]).toEqual(["  correct: 10000\n", "  correct: 40000\n"]);
    expect(many.megabytes - few.megabytes).toBeLessThan(30);
  });

  test("random system calls do the runner no harm", () => {
    const program = compile(arch, "test/linux/run/programs/random-calls.c", FLAGS);
    const { status, stdout, stderr } = threadarea(["run", "--seed", "1", "--max-memory", "256M", program, "1", "40"]);
    expect([status, stdout, stderr]).toEqual([0, "done\n", ""]);
  });
});

test("the committed examples are what their sources build", () => {
  execFileSync("scripts/build-examples", [folder]);
  for (const name of readdirSync("examples/programs")) {
    expect(readFileSync(join(folder, name)).equals(readFileSync(join("examples/programs", name))), name).toBe(true);
  }
});

// gdb 13 cannot open the cores of m68k, even the kernel's own; the tests of `inspect` read those.
test.each(["x86_64", "i386"])("gdb reads the core of a crash on %s", (arch) => {
  const core = join(folder, "core");
  const { status, stderr } = threadarea(["run", "--core", core, "./scenarios", "crashing"], {
    cwd: dirname(scenarios(arch)),
  });
  expect(status).toBe(139);
  expect(stderr).toMatch(/^threadarea: SIGSEGV in thread 101 at 0x\w+: write to 0x18, which is not mapped\n$/);
  const commands = ["thread apply all bt", "p $_siginfo._sifields._sigfault.si_addr"].flatMap((command) => [
    "-ex",
    command,
  ]);
  const { stdout } = execute("gdb", ["-batch", "-nx", ...commands, scenarios(arch), core]);
  for (const fact of [/crashing'/, /signal SIGSEGV/, /LWP 101.*\n#0 .* in crash /, / in main /, /= \(void \*\) 0x18/]) {
    expect(stdout).toMatch(fact);
  }
});

test("a deadlock is reported with what each thread waits for", () => {
  const { status, stderr } = play("mips", [], "deadlock");
  expect(status).toBe(125);
  expect(stderr.replace(/0x\w+/g, "X").split("\n")).toEqual([
    "threadarea: deadlock: no thread can ever run again",
    "  thread 100 (scenarios) at X waits for thread 102 to end",
    "  thread 101 (scenarios) at X waits for the futex at X, a lock that thread 102 holds",
    "  thread 102 (scenarios) at X waits for the futex at X, a lock that thread 101 holds",
    "",
  ]);
});

test("limits reach the guest as errors", () => {
  const { stdout } = play("m68k", ["--max-memory", "64M", "--max-threads", "20", "--max-processes", "5"], "limits");
  expect(stdout.replace(/\s+/g, " ")).toBe(
    " processes: 5 errno: EAGAIN threads: 20 error: EAGAIN megabytes / 16: 3 errno: ENOMEM ",
  );
});

test("the host gets back the memory that a guest unmaps", () => {
  const { stdout, megabytes } = measure(scenarios("i386"), ["--max-memory", "32M"], "wandering");
  expect(stdout).toBe("  join(waiting): 101\n  *steps: 64\n  own: 64\n");
  expect(megabytes).toBeLessThan(350);
});

test("translated code counts towards what the host may hold", () => {
  const { stdout, megabytes } = measure(built("code-bomb"), ["--max-memory", "32M"], "8", "1");
  expect(stdout).toBe("0 of 8 went wrong\n");
  expect(megabytes).toBeLessThan(4 * 32 + 200);
});

test("so does the code cache, however small its modules are", () => {
  const { stdout, megabytes } = measure(built("many-loops"), ["--max-memory", "16M"], "9000");
  expect(stdout).toBe("9000 right\n");
  expect(megabytes).toBeLessThan(4 * 16 + 200);
});

test("the memory of processes that have ended goes back to the host", () => {
  const { stdout, megabytes } = measure(built("generations"), ["--max-memory", "64M"], "30", "1", "40");
  expect(stdout).toBe("30 children ended\n");
  expect(megabytes).toBeLessThan(4 * 64 + 200);
});

test("300 processes can be alive together", () => {
  expect(measure(built("generations"), [], "1", "300", "0").stdout).toBe("300 children ended\n");
});

test("a C library that fails for want of set_thread_area is explained", () => {
  const { status, stderr } = play("m68k", ["--kernel", "2.6.32"], "system_name");
  expect([status, stderr]).toEqual([127, expect.stringContaining("Linux 2.6.32 for m68k has no set_thread_area")]);
});

test("MIPS's dynamic linker accepts a program with 64-bit float registers, and MIPS16 is named", () => {
  const runBuilt = (...flags) =>
    threadarea(["run", compile("mips", "test/linux/run/programs/threads.c", ["-pthread", ...flags])]);
  expect(runBuilt("-mfp64").stdout).toBe(
    readFileSync("test/linux/run/programs/recordings/threads.6.1-i386.txt", "utf8"),
  );
  expect(runBuilt("-mips16").stderr).toContain("jump to MIPS16");
});

test("a seed repeats a race, its clocks and its random bytes", () => {
  const [first, again, other] = ["7", "7", "8"].map((seed) => play("i386", ["--seed", seed], "racing").stdout);
  expect(again).toBe(first);
  for (const [index, word] of other.split(" ").entries()) expect(word).not.toBe(first.split(" ")[index]);
});

test("waiting for a signal is no deadlock, and the host's signals arrive", async () => {
  const child = spawn(process.execPath, [process.env.THREADAREA_BIN, "run", scenarios("mipsel"), "awaiting"]);
  await once(child.stdout, "data");
  child.kill("SIGTERM");
  const [[output], [status]] = await Promise.all([once(child.stdout, "data"), once(child, "exit")]);
  expect([String(output), status]).toEqual(["TERM\n", 3]);
});

test("other processes get a moment after the first has ended", () => {
  expect(play("i386", ["--seed", "1"], "straggler", "20")).toMatchObject({ status: 0, stdout: "late\n" });
  expect(play("i386", [], "straggler", "100000")).toMatchObject({ status: 0, stdout: "" });
});

test("execve can change architecture", () => {
  const grants = [dirname(scenarios("mips")), "examples"].flatMap((path) => ["--ro-dir", path]);
  const { stdout } = play("i386", grants, "chain", scenarios("mips"), "chain", examplePath("m68k"));
  expect(stdout.match(REPORT)).toHaveLength(4);
});

test.each([
  ["i386", "32", "i686"],
  ["i386", "64", "x86_64"],
  ["mipsel", "64", "mips64"],
])("uname on %s with %s bits says %s", (arch, bits, machine) => {
  expect(play(arch, ["--kernel", "3.16.0-4", "--kernel-bits", bits], "system_name").stdout).toBe(
    `3.16.0-4 ${machine}\n`,
  );
});
