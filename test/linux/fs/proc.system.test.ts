import { describe, expect, test } from "vitest";
import { threadarea } from "../../support/commands.js";
import { compile, TEST_FLAGS } from "../../support/compile.js";
import { IS_X86_64_HOST } from "../../support/like-native.js";
import { expectOutput, recording } from "../../support/recordings.js";

const FILES = "test/linux/fs/programs/proc-files.c";

test.each([
  ["i386", "32", FILES, "6.1-i386"],
  ["i386", "64", FILES, "6.1-x86_64"],
  ["x86_64", "64", FILES.replace(".c", "-x86_64.c"), "6.1-x86_64"],
  ["mipsel", "32", FILES, "6.1-i386"],
  ["mips", "32", FILES, "6.1-i386"],
  ["m68k", "32", FILES, "6.1-i386"],
])("offsets and mappings in /proc are as on real Linux, for %s on a %s-bit kernel", (arch, bits, name, kernel) => {
  expectOutput(["--kernel-bits", bits, compile(arch, FILES, TEST_FLAGS)], recording(name, kernel));
});

describe("/proc/cpuinfo", () => {
  const cpuinfo = (arch) => threadarea(["run", compile(arch, "test/linux/fs/programs/cpuinfo.c", TEST_FLAGS)]).stdout;

  test.each(["i386", "x86_64"])("agrees with CPUID on %s", (arch) => {
    const text = cpuinfo(arch);
    const flags = /^flags\t\t: (.*)/m.exec(text)[1].split(" ");
    const features = Array.from(text.matchAll(/^cpuid (\w+) ([01])$/gm), ([, name, bit]) => [name, bit === "1"]);
    expect(features).toHaveLength(18);
    expect(features.map(([name]) => [name, flags.includes(name)])).toEqual(features);
    expect(flags.includes("lm")).toBe(arch === "x86_64");
    expect(text).toContain("processor\t: 0\nvendor_id\t: GenuineIntel\ncpu family\t: 6\nmodel\t\t: 55\n");
  });

  test("has the fields of MIPS and of m68k", () => {
    expect(cpuinfo("mips")).toMatch(/^system type\t\t: .*\nprocessor\t\t: 0\n.*\nisa\t\t\t: [^\n]* mips32r2\n/s);
    expect(cpuinfo("m68k")).toMatch(/^CPU:\t\t68040\nMMU:\t\t68040\nFPU:\t\t68040\n/);
  });

  test.runIf(IS_X86_64_HOST)("shows lscpu a 64-bit machine with one core", () => {
    expect(threadarea(["run", "lscpu"]).stdout).toMatch(/32-bit, 64-bit.*per core: +1\n.*per socket: +1\n.*sse4_2/s);
  });
});
