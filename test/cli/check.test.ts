import { spawn } from "node:child_process";
import { once } from "node:events";
import { chmodSync, cpSync, existsSync, mkdirSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { describe, expect, test } from "vitest";
import { ARCHITECTURES } from "../../src/conformance/suite.js";
import { check, checkJson, scratchFolder } from "../conformance/support.js";
import { execute } from "../support/commands.js";

const { folder, write } = scratchFolder();
const TWO_CASES = ["--arch", "m68k", "--case", "pointer-set", "--case", "switch-pointer"];

/** A stand-in for an emulator: it passes pointer-set, and runs `script` for switch-pointer. */
function emulator(script) {
  const passing = "pointer-set) printf 'probe> set: 0\\nprobe> pointer: 0x11117000\\n';;";
  return ["--", "sh", "-c", `case $2 in ${passing} switch-pointer) ${script};; esac; echo 'probe> [end]'`, "sh"];
}
const RIGHT = "echo 'probe> pointer: 0x11117000'";
const WRONG = "echo 'probe> pointer: 0'";

/** A zombie is dead too: in a container there may be nobody to reap it. */
function expectToDie(pidFile) {
  const pid = readFileSync(pidFile, "utf8").trim();
  const isAlive = () => execute("sh", ["-c", `kill -0 ${pid} && ! grep -q ') Z' /proc/${pid}/stat`]).status === 0;
  return expect.poll(isAlive, { timeout: 20_000 }).toBe(false);
}

describe("a failure", () => {
  test("shows the rule, both results and a command that reruns it alone", () => {
    const { status, stdout } = check([...TWO_CASES, ...emulator(WRONG)]);
    expect(status).toBe(1);
    expect(stdout).toMatch(/^pass {3}pointer-set\nFAIL {3}switch-pointer\n/);
    expect(stdout).toContain("switch-pointer: The pointer stays while the thread sleeps.");
    expect(stdout).toMatch(/> +1 {2}pointer: 0x11117000 {2}pointer: 0\n {2}expected from: Linux 6\.1/);
    expect(stdout).toContain("1 passed, 1 failed, 0 skipped");

    const [, rerun] = /rerun: (.*)/.exec(stdout);
    const again = execute("sh", ["-c", `threadarea() { "$0" "$THREADAREA_BIN" "$@"; }; ${rerun}`, process.execPath]);
    expect(again.stdout).toContain("0 passed, 1 failed, 0 skipped");
  });

  test("is in the JSON", () => {
    expect(checkJson([...TWO_CASES, ...emulator(WRONG)])).toMatchObject({
      status: 1,
      passed: 1,
      failed: 1,
      cases: [
        { name: "pointer-set", status: "pass", actual: "set: 0\npointer: 0x11117000" },
        { name: "switch-pointer", status: "fail", expected: "pointer: 0x11117000", actual: "pointer: 0" },
      ],
    });
  });

  test("is in the TAP", () => {
    const { stdout } = check(["--tap", ...TWO_CASES, ...emulator(WRONG)]);
    expect(stdout).toMatch(/^TAP version 13\n1\.\.2\nok 1 - pointer-set\nnot ok 2 - switch-pointer\n {2}---\n/);
    expect(stdout).toContain('  expected: "pointer: 0x11117000"\n  actual: "pointer: 0"\n');
  });

  test.each([[[]], [["--json"]], [["--tap"]]])("cannot send control characters to the terminal with %j", (flags) => {
    const garbled = String.raw`printf 'probe> \033[2J\302\233\n'; printf '\033[1mboom\n' >&2; exit 3`;
    const { stdout } = check([...flags, ...TWO_CASES, ...emulator(garbled)]);
    expect(stdout).toMatch(/\[2J.*boom/s);
    expect(stdout).toMatch(/^[\n -~]*$/);
  });
});

describe("a command", () => {
  test("may be noisy on both streams", () => {
    const noisy = `echo starting; head -c 300000 /dev/zero >&2; ${RIGHT}`;
    expect(checkJson([...TWO_CASES, ...emulator(noisy)])).toMatchObject({ status: 0, passed: 2 });
  });

  test.each([
    ["crashes", "kill -KILL $$", "fatal signal: 9"],
    ["floods", "yes", "stopped after 16 MiB of output"],
  ])("that %s loses that case only", (_, script, actual) => {
    expect(checkJson([...TWO_CASES, ...emulator(script)]).cases).toMatchObject([
      { status: "pass" },
      { status: "fail", actual },
    ]);
  });

  test("that crashes the first time only is still graded", () => {
    const once = `mkdir '${folder}/first' 2>/dev/null && kill -KILL $$; exec "$@"`;
    expect(checkJson([...TWO_CASES, "--", "sh", "-c", once, "sh", ...emulator(RIGHT).slice(1)]).passed).toBe(2);
  });

  test("that runs no probe fails every case, with one line to say why", () => {
    const { status, stdout, stderr } = check(["--json", "--arch", "i386", "--", "true"]);
    expect(status).toBe(1);
    expect(JSON.parse(stdout)).toMatchObject({ passed: 0, skipped: 0 });
    expect(stderr).toMatch(/^threadarea check: true does not run i386 programs \(exited early with status 0\).*\n$/);
    expect(check(["--timeout", "0.1", ...TWO_CASES, "--", "sh", "-c", "sleep 99"])).toMatchObject({
      status: 1,
      stdout: "",
      stderr: expect.stringContaining("timed out after 0.1 s"),
    });
  });

  test("that is spared every case does not pass", () => {
    const { status, stderr } = check(["--kernel", "2.6.34", ...TWO_CASES, ...emulator(RIGHT)]);
    expect(status).toBe(2);
    expect(stderr).toContain("nothing was checked (not recorded on a 32-bit Linux 2.6.34)");
  });

  test("that hangs is stopped with all that it started", async () => {
    const pidFile = join(folder, "hung");
    const { cases } = checkJson([
      "--timeout",
      "2",
      ...TWO_CASES,
      ...emulator(`sleep 99 & echo $! >'${pidFile}'; wait`),
    ]);
    expect(cases).toMatchObject([{ status: "pass" }, { status: "fail", actual: "timed out after 2 s" }]);
    await expectToDie(pidFile);
  });

  test("leaves nothing running when it passes", async () => {
    const pidFile = join(folder, "left");
    expect(checkJson([...TWO_CASES, ...emulator(`sleep 99 & echo $! >'${pidFile}'; ${RIGHT}`)]).passed).toBe(2);
    await expectToDie(pidFile);
  });

  test("is stopped by Ctrl-C", async () => {
    const pidFile = join(folder, "interrupted");
    const hang = emulator(`echo $$ >'${pidFile}'; exec sleep 99`);
    const child = spawn(process.execPath, [
      process.env.THREADAREA_BIN,
      "check",
      "--timeout",
      "50",
      ...TWO_CASES,
      ...hang,
    ]);
    await expect.poll(() => readFileSync(pidFile, "utf8"), { timeout: 40_000 }).toMatch(/\n/);
    child.kill("SIGINT");
    expect((await once(child, "exit"))[0]).toBe(130);
    await expectToDie(pidFile);
  });

  test("gets an executable probe from an installation that lost the bit, and the copy is removed", () => {
    const [root, temporary] = [join(folder, "package"), join(folder, "tmp")];
    cpSync("guests/probes", join(root, "guests/probes"), { recursive: true });
    cpSync(dirname(process.env.THREADAREA_BIN), join(root, "dist/bin"), { recursive: true });
    chmodSync(join(root, "guests/probes/prebuilt/m68k"), 0o444);
    mkdirSync(temporary);
    const args = [
      join(root, "dist/bin/threadarea.cjs"),
      "check",
      ...TWO_CASES,
      ...emulator(`test -x "$1" && ${RIGHT}`),
    ];
    expect(execute(process.execPath, args, { env: { ...process.env, TMPDIR: temporary } }).stdout).toContain(
      "2 passed",
    );
    expect(readdirSync(temporary)).toEqual([]);
  });
});

test.each(ARCHITECTURES)("a shell that is handed the %s probe after ENOEXEC runs none of it", (arch) => {
  const { status, stderr } = execute("sh", [`guests/probes/prebuilt/${arch}`]);
  expect(status).not.toBe(0);
  expect(stderr).toMatch(/^.*(: 1: Syntax error|cannot execute binary file).*\n$/);
});

test.each([
  [["--arch", "m68k", "--", "no-such-emulator"], 'the command "no-such-emulator" was not found'],
  [["--arch", "m68k", "--", "qemu-m68k -cpu m68040"], "separate words"],
  [["--arch", "m68k", "--", "./README.md"], "not an executable file"],
  [["--arch", "m68k", "--", "sh"], "this machine cannot run m68k programs with sh"],
  [["--arch", "m68k", "--", "sh", "-c", "echo 'probe> [usage]'"], "without its argument"],
  [["--", "env"], "say with --arch"],
  [["--arch", "arm"], "one of i386, x86_64, mips, mipsel, m68k"],
  [["--kernel", "new"], "is not a kernel release"],
  [["--arch", "m68k", "--kernel-bits", "64"], "--kernel-bits takes 32 for m68k"],
  [["--jobs", "0"], "--jobs takes"],
  [["--expected-failures", "missing.txt"], "cannot read the expected failures in missing.txt"],
  [["--save-failures", "missing/list.txt"], "--save-failures takes a file that can be written"],
])("%j gets one line and status 2", (args, message) => {
  const { status, stdout, stderr } = check(args);
  expect({ status, stdout }).toEqual({ status: 2, stdout: "" });
  expect(stderr).toMatch(/^threadarea check: .*\n$/);
  expect(stderr).toContain(message);
});

describe("expected failures", () => {
  const withList = (path, script, ...flags) =>
    check([...flags, "--expected-failures", path, ...TWO_CASES, ...emulator(script)]);

  test("can be saved, and then do not fail the run", () => {
    const path = join(folder, "saved.txt");
    check(["--save-failures", path, ...TWO_CASES, ...emulator(WRONG)]);
    const { status, stdout } = withList(path, WRONG, "--tap");
    expect(status).toBe(0);
    expect(stdout).toContain("ok 1 - pointer-set\nnot ok 2 - switch-pointer # TODO");
  });

  test("are read from UTF-16, and may name another architecture's cases", () => {
    const path = write("windows.txt", Buffer.from("\ufeffswitch-pointer\r\nrefresh-gs\r\n", "utf16le"));
    expect(withList(path, WRONG)).toMatchObject({
      status: 0,
      stdout: expect.stringContaining("xfail  switch-pointer"),
    });
  });

  test("are reported when they pass", () => {
    const { status, stdout } = withList(write("stale.txt", "switch-pointer"), RIGHT);
    expect(status).toBe(1);
    expect(stdout).toContain("switch-pointer passes now");
  });

  test("do not excuse other cases", () => {
    const { status, stdout } = withList(write("other.txt", "fork-inherits-pointer"), WRONG, "--json");
    expect(status).toBe(1);
    expect(JSON.parse(stdout).unexpected).toEqual(["switch-pointer"]);
  });
});

test("an export grades without Node, and is not overwritten", () => {
  const into = join(folder, "export");
  expect(check([...TWO_CASES, "--export", into]).status).toBe(0);
  expect(existsSync(join(into, "m68k/probe"))).toBe(true);
  const run = (script) => execute(join(into, "m68k/run"), emulator(script).slice(1));
  expect(run(RIGHT)).toMatchObject({ status: 0, stdout: "1..2\nok 1 - pointer-set\nok 2 - switch-pointer\n" });
  expect(run(WRONG)).toMatchObject({ status: 1, stdout: expect.stringContaining("# actual   pointer: 0\n") });
  expect(execute(join(into, "m68k/run"), ["sh", "-c", "printf 'probe> [skip] no\\nprobe> [end]\\n'"]).status).toBe(2);
  expect(check(["--export", into]).stderr).toContain("exists already");
});

test("an export accepts each modern release's result where they differ", () => {
  const into = join(folder, "modern");
  check(["--arch", "i386", "--case", "segment-cpu-number", "--export", into]);
  const status = (readable) => {
    const lines = `probe> readable: ${readable}\\nprobe> writable: 0\\nprobe> [end]\\n`;
    return execute(join(into, "i386/run"), ["sh", "-c", `printf '${lines}'`]).status;
  };
  expect([0, 1, 2].map(status)).toEqual([0, 0, 1]);
});

test("--list gives names and rules", () => {
  expect(check(["--list", "--case", "get-base"]).stdout).toBe("get-base  All 32 bits of the base read back.\n");
});
