import { chmodSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, describe, expect, test } from "vitest";
import { renderSyscallsPage } from "../../scripts/syscalls-page.js";
import { threadarea } from "../support/commands.js";
import { example, examplePath, REPORT, withCode } from "../support/examples.js";
import { IS_X86_64_HOST } from "../support/like-native.js";

const PROGRAM = examplePath("i386");
const folder = mkdtempSync(join(tmpdir(), "threadarea-"));
afterAll(() => rmSync(folder, { recursive: true }));

function file(name, contents) {
  writeFileSync(join(folder, name), contents);
  return join(folder, name);
}

test("what `npm start` runs shows each thread getting its own area", () => {
  const [, command] = JSON.parse(readFileSync("package.json", "utf8")).scripts.start.split("threadarea.cjs ");
  const { status, stdout, stderr } = threadarea(command.split(" "));
  expect([status, stdout.replace(REPORT, "line")]).toEqual([0, "line\n".repeat(4)]);
  expect(stderr).toMatch(/^\[100\] set_thread_area: slot 12, selector 0x63, base 0x/);
  expect(new Set(stderr.match(/(?<=clone: .*base )\w+/g)).size).toBe(3);
});

test("--strace and --kernel-bits apply, and options end at the program", () => {
  const { status, stderr } = threadarea([
    "run",
    "--strace",
    "--trace",
    "--kernel-bits",
    "32",
    PROGRAM,
    "--help",
    "--seed",
  ]);
  expect(status).toBe(0);
  expect(stderr).toContain("slot 6, selector 0x33");
  expect(stderr).toMatch(/^\[100\] futex\(0x\w+, 128, 1, NULL, .*\) waits$/m);
  expect(stderr).toMatch(/^\[103\] exit\(0\) = \?$/m);
});

test.each([
  [127, /no such file|not found/i, () => [join(folder, "missing")]],
  [126, /not an ELF file/, () => [file("text", "hello\n")]],
  [126, /truncated/, () => [file("short", example("i386").subarray(0, 300))]],
  [126, /ARM/, () => [file("arm", example("i386").fill(40, 18, 19))]],
  [126, /interpreter \/no\\x1bwhere was not found/, () => [file("script", "#!/no\x1bwhere\n")]],
  [126, /--max-memory/, () => ["--max-memory", "16K", PROGRAM]],
  [125, /unknown option/, () => ["--kernal", "3.17", PROGRAM]],
  [125, /missing required argument/, () => []],
  [125, /2\.5\.29/, () => ["--kernel", "2.4.20", PROGRAM]],
  [125, /no 64-bit m68k/, () => ["--kernel-bits", "64", examplePath("m68k")]],
  [125, /such as 256M/, () => ["--max-memory", "lots", PROGRAM]],
  [125, /NAME=VALUE/, () => ["-E", "=value", PROGRAM]],
  [125, /no behaviour is named/, () => ["--override", "magic=true", PROGRAM]],
  [125, /can be written/, () => ["--core", join(folder, "no", "core"), PROGRAM]],
])("status %d comes with one line that matches %s", (expected, message, args) => {
  const { status, stdout, stderr } = threadarea(["run", ...args()]);
  expect([status, stdout]).toEqual([expected, ""]);
  expect(stderr).toMatch(message);
  expect(stderr.replace(/\(Did you mean.*\n/, "")).toMatch(/^.+\n$/);
});

test("docs/syscalls.md is what the tables say; `npm run docs:syscalls` rewrites it", () => {
  expect(readFileSync("docs/syscalls.md", "utf8")).toBe(renderSyscallsPage());
});

describe("an x86-64 program", () => {
  const runCode = (bytes, ...options) =>
    threadarea(["run", ...options, file("code", withCode("x86_64", Buffer.from(bytes.replaceAll(" ", ""), "hex")))]);

  test("has arch_prctl and CLONE_SETTLS traced", () => {
    const { status, stderr } = threadarea(["run", "--trace", examplePath("x86_64")]);
    expect(status).toBe(0);
    expect(stderr).toMatch(/^\[100\] arch_prctl ARCH_SET_FS: selector 0x0, base 0x\w+\n/);
    expect(stderr.match(/^\[10\d\] clone CLONE_SETTLS: from thread 100, selector 0x0, base 0x\w+$/gm)).toHaveLength(3);
  });

  test("is refused by a 32-bit kernel", () => {
    const { status, stderr } = threadarea(["run", "--kernel-bits", "32", examplePath("x86_64")]);
    expect([status, stderr]).toEqual([126, expect.stringMatching(/a 32-bit kernel cannot run x86-64 programs/)]);
  });

  test("that needs AVX is told so", () => {
    const { status, stderr } = runCode("c5 fc 57 c0");
    expect([status, stderr]).toEqual([132, expect.stringMatching(/SIGILL .* needs AVX.*\(bytes c5 fc 57 c0/)]);
  });

  test.runIf(IS_X86_64_HOST)("that needs AVX is named when a shell runs it", () => {
    const program = file("vector", withCode("x86_64", Buffer.from("c5fc57c0", "hex")));
    chmodSync(program, 0o755);
    const { status, stderr } = threadarea(["run", "--ro-dir", folder, "sh", "-c", `${program}; exit 1`]);
    expect([status, stderr]).toEqual([1, expect.stringMatching(/^threadarea: vector got SIGILL .* needs AVX/m)]);
  });

  test("may write the base of FS from Linux 5.9 on", () => {
    // mov $42, %eax; wrfsbase %rax; rdfsbase %rdi; mov $60, %eax; syscall
    const code = "b8 2a000000 f3 48 0f ae d0 f3 48 0f ae c7 b8 3c000000 0f 05";
    expect(runCode(code, "--kernel", "5.9").status).toBe(42);
    const { status, stderr } = runCode(code, "--kernel", "5.8");
    expect([status, stderr]).toEqual([132, expect.stringMatching(/SIGILL .*Linux 5.8 does not allow/)]);
  });

  test("has all 64 bits of its arguments and addresses shown", () => {
    // mov $-1, %rdi; mov $11, %eax; syscall; mov (%rdi), %al
    const { stderr } = runCode("48 c7 c7 ffffffff b8 0b000000 0f 05 8a 07", "--strace");
    expect(stderr).toMatch(/munmap\(0xf{16}, 0\) = -1 EINVAL\n.*read of 0xf{16}, which is not mapped/);
  });
});
