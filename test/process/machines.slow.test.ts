// The machines that the runner has no CPU for. Each kernel is booted once, and its cores are cached.
import { describe, expect, test } from "vitest";
import { kernelCores, qemuCore } from "../inspect/support/cores.js";
import { buildParked, expectGoroutines } from "../inspect/support/go.js";
import { buildCrash, builds } from "../inspect/support/programs.js";
import { packagesFor } from "../inspect/support/toolchains.js";
import { expectSpecifics, expectTruth, fileArguments, inspectJson } from "../inspect/support/truth.js";
import { readMessages } from "../support/read-messages.js";

const [LIBRARIES, LINKAGES] = [
  ["glibc", "musl"],
  ["static", "pie"],
];
const PACKAGED = ["aarch64", "arm", "riscv64", "mips64el"];
const GO_NAMES = {
  x86_64: "amd64",
  aarch64: "arm64",
  arm: "arm",
  mips: "mips",
  mips64el: "mips64le",
};
const RECORDED = { aarch64: "NT_ARM_TLS", riscv64: "tp" };

// qemu-user 7.2 writes no core for RISC-V.
describe("written by qemu-user", () => {
  const cases = [
    ...builds(["aarch64", "arm", "mips64el", "mipsn32"], LIBRARIES, LINKAGES),
    ...builds(["mips64", "mipsn32el"], ["glibc"], LINKAGES),
  ];

  test.each(cases)("$arch $libc $linkage", (build) => {
    const program = buildCrash(build);
    const { core, output } = qemuCore(build.arch, program);
    expectTruth(inspectJson(core, ...fileArguments(program)), output, { ...build, source: "inferred" });
  });

  test.each(cases.filter(({ linkage }) => linkage === "pie"))("pthread keys: $arch $libc", (build) => {
    const program = buildCrash({ ...build, program: "keys.c" });
    const { core, output } = qemuCore(build.arch, program);
    expectSpecifics(inspectJson(core, ...fileArguments(program)), output, build.libc);
  });

  test.each(Object.entries(GO_NAMES))("Go's goroutines: %s", (arch, goArch) => {
    const exe = buildParked(goArch);
    expectGoroutines(exe, qemuCore(arch, { exe }));
  });
});

const ALSO_RUNS = {
  aarch64: builds(["arm"], ["glibc"], ["pie"]),
  mips64el: builds(["mipsn32el"], ["glibc"], LINKAGES),
};

describe.each(PACKAGED)("on Linux for %s", (machine) => {
  const cases = [...builds([machine], LIBRARIES, LINKAGES), ...(ALSO_RUNS[machine] ?? [])].map((build, index) => ({
    ...build,
    index,
    gcore: build.linkage === "pie",
  }));

  function check(build, writer) {
    const programs = cases.map((each) => ({ ...buildCrash(each), gcore: each.gcore }));
    const dump = kernelCores(machine, programs, packagesFor(machine, ["gdb-minimal"]))[build.index];
    const report = inspectJson(dump[writer], ...fileArguments(programs[build.index]));
    expectTruth(report, dump.output, { ...build, source: RECORDED[build.arch] ?? "inferred" });
    return report;
  }

  test.each(cases)("written by the kernel: $arch $libc $linkage", async (build) => {
    if (build.index === 0) await readMessages();
    const { signal, pid, threads } = check(build, "core");
    expect([signal, threads.find(({ tid }) => tid === pid).name]).toEqual(["SIGABRT", "crash"]);
  });

  test.each(cases.filter(({ gcore }) => gcore))("written by gcore: $arch $libc $linkage", (build) => {
    check(build, "gcore");
  });
});
