import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync, readdirSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { threadarea } from "../support/commands.js";
import { bareFlags, compile, RUNNABLE } from "../support/compile.js";

function expectOutput(args, expected) {
  const { status, stdout, stderr } = threadarea(["run", "--timeout", "150", ...args]);
  expect(stdout).toBe(expected);
  expect([status, stderr]).toEqual([0, ""]);
}

const text = (path) => readFileSync(path, "utf8");

describe("guests/cases prints what real kernels did", () => {
  const CASES = "guests/cases";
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
  const runs = readdirSync(`${CASES}/expected`).flatMap((file) => {
    const [, name, release, machine] = /^((?!x64).*?)\.(\d.*)-(\w+)\.txt$/.exec(file) ?? [];
    return (KERNELS[machine] ?? []).map(([arch, bits]) => ({ file, name, release, arch, bits }));
  });

  test.each(runs)("$file on $arch, $bits bits", ({ file, name, release, arch, bits }) => {
    const program = compile(arch, `${CASES}/${name}.c`, bareFlags(arch));
    expectOutput(["--kernel", release, "--kernel-bits", bits, program], text(`${CASES}/expected/${file}`));
  });

  test("pointer, where the kernel emulates rdhwr", () => {
    const program = compile("mips", `${CASES}/pointer.c`, bareFlags("mips"));
    expectOutput(["--override", "userLocal=false", program], text(`${CASES}/expected/pointer.6.1-mips.txt`));
  });

  test.each(RUNNABLE)("threads on %s", (arch) => {
    expectOutput([compile(arch, `${CASES}/threads.c`)], text(`${CASES}/expected/threads.txt`));
  });
});

// guests/linux/record writes these files, on i386, little-endian MIPS and m68k.
describe.each(RUNNABLE)("guests/linux prints on %s what Linux 6.1 did", (arch) => {
  test.each(["signals", "processes", "memory", "locks", "tracing", "traps"])("%s", (name) => {
    const program = compile(arch, `guests/linux/${name}.c`, ["-O1", "-w", "-static", "-pthread"]);
    const recording = name === "traps" ? `traps.${arch.replace("mipsel", "mips")}` : name;
    // With a seed, time follows the instructions run, so a busy host cannot upset the cases that sleep.
    expectOutput(["--kernel", "6.1", "--seed", "1", program], text(`guests/linux/expected/${recording}.txt`));
  });
});

test("set_thread_area acts the same whether or not it leaves translated code", () => {
  const program = compile("i386", "guests/linux/switching.c", bareFlags("i386"));
  for (const bits of ["32", "64"])
    expectOutput(["--kernel-bits", bits, program], text("guests/linux/expected/switching.txt"));
  const old = ["run", "--kernel", "3.17"];
  expect(threadarea([...old, program]).stdout).toBe(
    threadarea([...old, "--strace", program], { stdio: ["ignore", "pipe", "ignore"] }).stdout,
  );
});

test("segment limits, rights and null selectors are enforced", () => {
  const killed = (name) => `${name} killed by signal: 11\n`;
  expectOutput(
    [compile("i386", "guests/linux/segment-faults.c", bareFlags("i386"))],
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
