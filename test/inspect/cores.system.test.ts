import { copyFileSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { describe, expect, onTestFinished, test } from "vitest";
import { threadarea } from "../support/commands.js";
import { compile, RUNNABLE } from "../support/compile.js";
import { hasKernel } from "../support/real-linux.js";
import { cachedFolder } from "./support/cache.js";
import { gdbCore, kernelCore, qemuCore } from "./support/cores.js";
import { buildCrash } from "./support/programs.js";
import { expectTruth, fileArguments, inspectJson } from "./support/truth.js";

const RECORDED = { i386: "NT_386_TLS", x86_64: "fs_base" };

/** Every pairing of the given architectures, C libraries and linkages. */
function builds(archs, libcs, linkages) {
  return archs.flatMap((arch) => libcs.flatMap((libc) => linkages.map((linkage) => ({ arch, libc, linkage }))));
}

/** Inspects the core that `dump` makes of a build. */
function check(build, dump, source = RECORDED[build.arch] ?? "inferred") {
  const program = buildCrash(build);
  const { core, output } = dump(program);
  const report = inspectJson(core, ...fileArguments(program));
  expectTruth(report, output, { ...build, source });
  return report;
}

describe("written by real kernels", () => {
  const cases = [
    ...builds(["x86_64", ...RUNNABLE], ["glibc"], ["static", "pie"]),
    ...builds(["x86_64", "i386", "mipsel"], ["musl"], ["pie"]),
  ].map((build) => ({ ...build, machine: build.arch }));
  cases.push({ arch: "i386", libc: "glibc", linkage: "dynamic", machine: "x86_64" });

  test.each(cases.filter(({ machine }) => hasKernel(machine)))("$machine: $arch $libc $linkage", (build) => {
    const report = check(build, (program) => kernelCore(build.machine, program));
    expect([report.signal, report.pid]).toEqual(["SIGABRT", report.threads[0].tid]);
    if (build.arch === "i386") expect(report.threads[0].selectors.gs.index).toBe(build.machine === "i386" ? 6 : 12);
  });
});

describe("written by qemu-user, which records no thread pointer and no mapped files", () => {
  test.each([
    ...builds([...RUNNABLE, "x86_64"], ["glibc"], ["static", "pie"]),
    ...builds(["mips", "m68k"], ["glibc"], ["dynamic"]),
    ...builds(["i386"], ["glibc"], ["static-pie"]),
    ...builds(["x86_64", "i386", "mipsel"], ["musl"], ["static", "pie"]),
  ])("$arch $libc $linkage", (build) => {
    check(build, (program) => qemuCore(build.arch, program), "inferred");
  });

  test.each([
    { arch: "i386", libraryFlags: ["-mtls-dialect=gnu2"] },
    { arch: "mips", libraryFlags: ["-ftls-model=initial-exec"] },
  ])("$arch: a plugin that is given a fixed offset by $libraryFlags", (build) => {
    check({ ...build, linkage: "pie" }, (program) => qemuCore(build.arch, program), "inferred");
  });

  test.each(["x86_64", "m68k"])("%s: 80 plugins, the last in a namespace of its own", (arch) => {
    const { root } = buildCrash({ arch, linkage: "pie" });
    const copies = Array.from({ length: 80 }, (_, index) => `copy${index}.so`);
    const folder = cachedFolder(["plugins", root], (into) => {
      for (const name of copies) copyFileSync(join(root, "lib/libplugin.so"), join(into, name));
    });
    const exe = compile(arch, "test/inspect/programs/plugins.c", ["-pthread"]);
    const paths = copies.map((name) => join(folder, name));
    const { threads } = inspectJson(qemuCore(arch, { exe, root }, paths).core, "-L", root, "--var", "plugin");
    const [user, bystander] = threads.map(({ variables }) => Object.values(variables));
    expect(user.map(({ module, value }) => [module, value])).toEqual(copies.map((name, index) => [name, index + 1]));
    expect(bystander.map(({ unavailable }) => unavailable)).toEqual(
      copies.map(() => "not allocated in this thread yet"),
    );
  });

  test("300 threads", () => {
    const exe = compile("mips", "test/inspect/programs/many.c");
    const { threads } = inspectJson(qemuCore("mips", { exe }, ["300", "0"]).core, "--var", "counter");
    const values = threads.map(({ variables }) => variables.counter.value).sort();
    expect(values).toEqual(Array.from({ length: 300 }, (_, id) => 1000 + id));
  });
});

describe("written by gcore", () => {
  test.each(builds(["x86_64"], ["glibc"], ["static", "pie"]))("$linkage", (build) => {
    check(build, (program) => gdbCore([program.exe], program));
  });

  test("of a program started through its dynamic linker", () => {
    const build = { arch: "x86_64", linkage: "pie", source: "fs_base" };
    const program = buildCrash(build);
    const { core, output } = gdbCore(["/lib64/ld-linux-x86-64.so.2", program.exe], program);
    expectTruth(inspectJson(core), output, build);
  });
});

describe("written by the runner", () => {
  test.each(builds(RUNNABLE, ["glibc"], ["static", "pie"]))("$arch $linkage", (build) => {
    const folder = mkdtempSync(join(tmpdir(), "inspect-"));
    onTestFinished(() => rmSync(folder, { recursive: true }));
    const core = join(folder, "core");
    check(build, ({ exe, root }) => {
      const { status, stdout, stderr } = threadarea(["run", "--core", core, ...(root ? ["-L", root] : []), exe]);
      expect(status, stderr).toBe(134);
      return { core, output: stdout };
    });
  });
});
