import { copyFileSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { describe, expect, onTestFinished, test } from "vitest";
import { gdbCore, kernelCore, qemuCore } from "../inspect/support/cores.js";
import { buildParked, expectGoroutines } from "../inspect/support/go.js";
import { buildCrash, builds } from "../inspect/support/programs.js";
import { expectSpecifics, expectTruth, fileArguments, inspectJson } from "../inspect/support/truth.js";
import { cachedFolder } from "../support/cache.js";
import { threadarea } from "../support/commands.js";
import { compile, RUNNABLE } from "../support/compile.js";
import { hasKernel } from "../support/real-linux.js";

const RECORDED = { i386: "NT_386_TLS", x86_64: "fs_base" };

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
    ...builds(RUNNABLE, ["glibc"], ["static", "pie"]),
    ...builds(["x86_64", "i386", "mipsel"], ["musl"], ["pie"]),
  ].map((build) => ({ ...build, machine: build.arch }));
  cases.push({ arch: "i386", libc: "glibc", linkage: "dynamic", machine: "x86_64" });

  test.for(cases)("$machine: $arch $libc $linkage", (build, { skip }) => {
    skip(!hasKernel(build.machine), "its kernel is not cached");
    const report = check(build, (program) => kernelCore(build.machine, program));
    expect([report.signal, report.pid]).toEqual(["SIGABRT", report.threads[0].tid]);
    if (build.arch === "i386") expect(report.threads[0].selectors.gs.index).toBe(build.machine === "i386" ? 6 : 12);
  });
});

describe("written by qemu-user, which records no thread pointer and no mapped files", () => {
  test.each([
    ...builds(RUNNABLE, ["glibc"], ["static", "pie"]),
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
    const exe = compile(arch, "test/process/programs/plugins.c", ["-pthread"]);
    const paths = copies.map((name) => join(folder, name));
    const { threads } = inspectJson(qemuCore(arch, { exe, root }, paths).core, "-L", root, "--var", "plugin");
    const [user, bystander] = threads.map(({ variables }) => Object.values(variables));
    expect(user.map(({ module, value }) => [module, value])).toEqual(copies.map((name, index) => [name, index + 1]));
    expect(bystander.map(({ unavailable }) => unavailable)).toEqual(
      copies.map(() => "not allocated in this thread yet"),
    );
  });

  test.each([...builds(["x86_64", "i386"], ["glibc", "musl"], ["pie"]), ...builds(["m68k"], ["glibc"], ["static"])])(
    "pthread keys: $arch $libc $linkage",
    (build) => {
      const program = buildCrash({ ...build, program: "keys.c" });
      const { core, output } = qemuCore(build.arch, program);
      expectSpecifics(inspectJson(core, ...fileArguments(program)), output, build.libc);
    },
  );

  test("without the C library's symbols, a key cannot be told from a deleted one", () => {
    const { exe } = buildCrash({ arch: "mips", linkage: "static", program: "keys.c", flags: ["-s"] });
    const specifics = inspectJson(qemuCore("mips", { exe }).core).threads.flatMap(({ specifics = [] }) => specifics);
    expect(specifics).toMatchObject([0, 2, 3, 39, 0, 2, 3, 39].map((key) => ({ key, unconfirmed: true })));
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

  test.for([
    { stack: "plain", job: 42 },
    { stack: "guarded", job: "its memory is missing" },
  ])("of a $stack stack gives $job", ({ stack, job }, { skip }) => {
    const { core, output } = gdbCore([compile("x86_64", "test/process/programs/guarded.c"), stack]);
    skip(output.includes("no guard pages"), "guard pages came with Linux 6.13");
    const jobs = inspectJson(core).threads.map(({ variables }) => variables.job.unavailable ?? variables.job.value);
    expect(jobs).toEqual([job, 41]);
  });

  test("of a Go program with no TLS segment", () => {
    const exe = buildParked("amd64");
    expectGoroutines(exe, gdbCore([exe]));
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
