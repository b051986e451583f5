import { describe, expect, test } from "vitest";
import { grade } from "../../src/conformance/grade.js";
import { ownRunner } from "../../src/conformance/own-runner.js";
import { selectCases } from "../../src/conformance/suite.js";
import { threadarea } from "../support/commands.js";
import { checkJson, installation, namesWith, suiteOf } from "./support.js";

const runnerCommand = (...flags) => ["--", process.execPath, process.env.THREADAREA_BIN, "run", ...flags];

function gradeRunner(arch, patterns, options) {
  const suite = suiteOf(arch);
  const target = ownRunner(installation.readProbe(arch), { timeout: 50, ...options });
  return grade(suite, target, { cases: selectCases(suite, patterns), jobs: 1 });
}

test.each([
  ["i386", [], 64, ["5.10", "6.1", "7.2"]],
  ["i386", ["--kernel-bits", "32"], 32, ["6.5"]],
  ["x86_64", [], 64, ["5.10", "6.1", "7.2"]],
  ["mips", [], 32, ["6.1"]],
  ["mipsel", [], 32, ["6.1"]],
  ["mipsel", ["--kernel-bits", "64"], 64, ["6.1"]],
  ["m68k", [], 32, ["6.1"]],
])("the runner passes every case for %s %j", { timeout: 170_000 }, (arch, flags, kernelBits, resembles) => {
  const report = checkJson(["--arch", arch, ...flags]);
  expect(report.cases.filter(({ status }) => status !== "pass")).toEqual([]);
  expect(report).toMatchObject({ status: 0, passed: suiteOf(arch).cases.length, kernelBits, resembles });
});

test.each([
  ["3.17", "32"],
  ["3.17", "64"],
  ["3.19", "64"],
])("the runner passes what was recorded on %s, %s-bit, and the rest is skipped", (release, bits) => {
  const report = checkJson(["--arch", "i386", "--kernel", release, "--kernel-bits", bits]);
  expect(report).toMatchObject({ status: 0, passed: 19, failed: 0, resembles: [release] });
  expect(report.cases.find(({ name }) => name === "get-base")).toMatchObject({
    status: "skip",
    reason: `not recorded on a ${bits}-bit Linux ${release}`,
  });
});

test("a command's width and release are recognised", () => {
  const cases = ["--case", "refuse-kinds", "--case", "allocate-three"];
  const report = checkJson(["--arch", "i386", ...cases, ...runnerCommand("--kernel", "3.17", "--kernel-bits", "32")]);
  expect(report).toMatchObject({ status: 1, passed: 1, failed: 1, kernelBits: 32, resembles: ["3.17"] });
});

test.each([
  [undefined, "5.10", "pass"],
  [undefined, "6.5", "pass"],
  ["5.10", "5.10", "pass"],
  ["5.10", "6.5", "fail"],
  ["7.2", "6.1", "fail"],
  ["6.3", "6.3", "skip"],
])("where modern releases differ, with --kernel %s a target like %s gets %s", async (release, kernel, status) => {
  const suite = suiteOf("i386");
  const target = ownRunner(installation.readProbe("i386"), { timeout: 50, kernel, kernelBits: 32 });
  const { results } = await grade(suite, target, {
    cases: selectCases(suite, ["segment-cpu-number"]),
    release,
    jobs: 1,
  });
  expect(results[0].status).toBe(status);
});

test("a 64-bit MIPS kernel is recognised", async () => {
  expect((await gradeRunner("mips", ["pointer-set"], { kernelBits: 64 })).bits).toBe(64);
});

describe("a deliberately broken kernel", () => {
  test.each([
    ["refreshesRegisters=false", "refresh-gs", "gs:0 after its slot changed: 0xaaaa0000"],
    ["execClearsSlots=false", "exec-clears-slots", "next slot: 14"],
    ["dsEsSwitchBug=true", "switch-es", "es:0 after a switch from another task: 0xbbbb0000"],
  ])("is caught behind run --override %s", (override, name, actual) => {
    const cases = ["--case", name, "--case", "segment-read"];
    const report = checkJson(["--arch", "i386", ...cases, ...runnerCommand("--override", override)]);
    expect(report).toMatchObject({ status: 1, passed: 1, failed: 1 });
    expect(report.cases.find(({ status }) => status === "fail")).toMatchObject({ name, actual });
  });

  test.each([
    ["i386", { getThreadArea: false }, "get-base"],
    ["i386", { slotsStartAt11: true }, "slot-range"],
    ["i386", { refusesUnusualSegments: false }, "order-contents-before-full"],
    ["i386", { zeroDescriptorClears: false }, "clear-used-slot-with-zero"],
    ["i386", { lmSpoilsEmpty: true }, "clear-with-lm"],
    ["i386", { presetsAccessedBit: false }, "ldt-read-raw"],
    ["i386", { misreadsSeg32Bit: true }, "flags-with-extent"],
    ["i386", { cloneRefusesEmpty: true }, "clone-settls-empty"],
    ["i386", { ldtWriteRefreshesDsEs: false }, "ldt-refresh-es"],
    ["i386", { ptraceThreadArea: false }, "ptrace-round-trip"],
    ["i386", { cpuNumberSegment: false }, "segment-cpu-number"],
    ["i386", { tlsRegset: false }, "regset-get"],
    ["i386", { archPrctlOnI386: false }, "arch-prctl-refused"],
    ["x86_64", { archPrctlBorrowsSlots: true }, "prctl-low-base-and-slots"],
    ["mips", { rdhwrSkipsUnknownRegisters: false }, "rdhwr-unknown-register"],
    ["mipsel", { setThreadArea: false }, "pointer-set"],
    ["m68k", { ptraceThreadArea: false }, "ptrace-get-pointer"],
  ])("for %s with %j fails %s", async (arch, overrides, name) => {
    expect(namesWith("fail", (await gradeRunner(arch, [name], { overrides })).results)).toEqual([name]);
  });
});

test.each(["ia32Emulation=false", "ia32DisabledAtBoot=true"])("with %s, int $0x80 is SIGSEGV", (override) => {
  const outcome = threadarea(["run", "--override", override, "guests/probes/prebuilt/i386", "hello"]);
  expect(outcome).toMatchObject({ status: 139, stdout: "" });
});

describe("a correct kernel of another build", () => {
  test.each([
    [
      "i386",
      { fsgsbase: false, iretClearsNullFsGs: true },
      ["signal-*", "switch-*", "ptrace-set-*", "clone-settls-t*"],
    ],
    ["i386", { ldtAllows16Bit: false }, ["ldt-*"]],
    ["mips", { userLocal: false }, ["rdhwr-*"]],
  ])("passes for %s with %j", async (arch, overrides, patterns) => {
    const { results } = await gradeRunner(arch, patterns, { overrides });
    expect(results.filter(({ status }) => status !== "pass")).toEqual([]);
  });

  test("is not failed for having no modify_ldt", async () => {
    const { results } = await gradeRunner("i386", ["ldt-*"], { overrides: { modifyLdt: false } });
    expect(namesWith("skip", results)).toHaveLength(results.length);
    expect(results[0].reason).toMatch(/no modify_ldt/);
  });
});
