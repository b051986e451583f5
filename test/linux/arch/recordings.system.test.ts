import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync, renameSync, writeFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { threadarea } from "../../support/commands.js";
import { bareFlags, compile, RUNNABLE, TEST_FLAGS } from "../../support/compile.js";
import { expectOutput, expectRecording, recordedKernels, recording } from "../../support/recordings.js";

describe("the thread-area calls print what real kernels did", () => {
  const POINTER = "test/area/programs/pointer.c";
  const CLASSIC = ["x86-flags", "x86-history", "x86-slots"].map((name) => `guests/probes/classic/${name}.c`);
  const KERNELS = {
    i386: [["i386", "32"]],
    x86_64: [["i386", "64"]],
    mips: [
      ["mips", "32"],
      ["mipsel", "32"],
      ["mipsel", "64"],
    ],
    m68k: [["m68k", "32"]],
  };
  const runs = [...CLASSIC, POINTER]
    .flatMap(recordedKernels)
    .flatMap((recorded) => KERNELS[recorded.machine].map(([arch, bits]) => ({ ...recorded, arch, bits })));

  test.each(runs)("$source from $kernel on $arch, $bits bits", ({ source, kernel, release, arch, bits }) => {
    const program = compile(arch, source, bareFlags(arch));
    expectOutput(["--kernel", release, "--kernel-bits", bits, program], recording(source, kernel));
  });

  test("pointer, where the kernel emulates rdhwr", () => {
    const program = compile("mips", POINTER, bareFlags("mips"));
    expectOutput(["--override", "userLocal=false", program], recording(POINTER, "6.1-mips"));
  });
});

describe("x86-64", () => {
  const PRCTL = "guests/probes/classic/x64-prctl.c";
  const WAYS_IN = "test/area/programs/ways-in.c";
  const OVERRIDES = { nofsgsbase: "fsgsbase=false", "ia32_emulation=0": "ia32DisabledAtBoot=true" };

  test.each(recordedKernels(PRCTL))("arch_prctl acts as on $kernel", ({ kernel, release }) => {
    expectOutput(["--kernel", release, compile("x86_64", PRCTL, bareFlags("x86_64"))], recording(PRCTL, kernel));
  });

  test.each(recordedKernels(WAYS_IN))(
    "the ways into the kernel are those of $kernel",
    ({ kernel, release, option }) => {
      const overrides = option ? ["--override", OVERRIDES[option]] : [];
      expectOutput(
        ["--kernel", release, ...overrides, compile("x86_64", WAYS_IN, TEST_FLAGS)],
        recording(WAYS_IN, kernel),
      );
    },
  );

  test("traps, frames, int $0x80, execve and ptrace across the widths are as on Linux 6.1", () => {
    expectRecording("x86_64", "test/linux/arch/programs/x86-64.c", "6.1-x86_64-noxsave");
  });

  test("the vsyscall page is as on Linux 6.1", () => {
    expectRecording("x86_64", "test/linux/arch/programs/vsyscall.c", "6.1-x86_64-vsyscall=xonly");
  });

  test("an i386 program can jump to 64-bit code", () => {
    expectRecording("i386", "test/linux/arch/programs/far-jump.c", "6.1-x86_64");
  });
});

test.each(RUNNABLE.filter((arch) => arch !== "x86_64"))(
  "traps on %s raise the signals that they did on Linux 6.1",
  (arch) => {
    const machine = { i386: "x86_64", mips: "mipsel" }[arch] ?? arch;
    expectRecording(arch, "test/linux/arch/programs/traps.c", `6.1-${machine}`);
  },
);

test("set_thread_area acts the same whether or not it leaves translated code", () => {
  const source = "test/linux/arch/programs/switching.c";
  const program = compile("i386", source, bareFlags("i386"));
  for (const bits of ["32", "64"]) expectOutput(["--kernel-bits", bits, program], recording(source, "6.1-x86_64"));
  const old = ["run", "--kernel", "3.17"];
  expect(threadarea([...old, program]).stdout).toBe(
    threadarea([...old, "--strace", program], { stdio: ["ignore", "pipe", "ignore"] }).stdout,
  );
});

test("segment limits, rights and null selectors are enforced", () => {
  const killed = (name) => `${name} killed by signal: 11\n`;
  expectOutput(
    [compile("i386", "test/linux/arch/programs/segment-faults.c", bareFlags("i386"))],
    [
      ...["last word: 0xaaaa0001\n", killed("straddling_the_limit"), killed("past_the_limit")],
      ...["read through read-only: 0xaaaa0000\n", killed("read_only")],
      ...["above an expand-down limit: 0xaaaa0001\n", killed("below_expand_down")],
      ...[killed("null_gs"), killed("cleared_slot")],
    ].join(""),
  );
});

test.each(["32", "64"])("the kernel's ldt_gdt selftest passes on a %s-bit kernel", (bits) => {
  const source = ".cache/selftests/ldt_gdt.c";
  if (!existsSync(source)) {
    const member = "linux-source-6.1/tools/testing/selftests/x86/ldt_gdt.c";
    mkdirSync(".cache/selftests", { recursive: true });
    writeFileSync(`${source}.partial`, execFileSync("tar", ["xOf", "/usr/src/linux-source-6.1.tar.xz", member]));
    renameSync(`${source}.partial`, source);
  }
  const { status, stdout } = threadarea(["run", "--kernel", "6.1", "--kernel-bits", bits, compile("i386", source)]);
  expect(stdout.match(/^\[(FAIL|SKIP).*/gm)).toEqual(["[SKIP]\tCannot set affinity to CPU 1"]);
  expect([status, stdout.match(/^\[OK\]/gm).length > 60]).toEqual([0, true]);
});
