// Seeded random sets of libraries, on every machine and on the C libraries of Debian's other suites.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { layoutOf, layoutOfFile } from "../../src/inspect-api/node/index.js";
import { scratchFolder } from "../support/scratch.js";
import { compareFiles, compareProcesses } from "./support/compare.js";
import { buildLibrary, buildOpener, claimsOf, install, rootOf, runOpener, titleOf } from "./support/platforms.js";

const SUITES = ["bullseye", "trixie", "sid"];
const EMULATED = ["i386", "mips", "mipsel", "mips64", "mips64el", "mipsn32el", "m68k", "arm", "aarch64", "riscv64"];

/** qemu-user 7.2 writes no cores for RISC-V, and marks those of n32 as o32. */
const WITHOUT_CORES = ["riscv64", "mipsn32el"];

const PLATFORMS = [
  { arch: "x86_64" },
  ...SUITES.map((suite) => ({ arch: "x86_64", suite })),
  ...["x86_64", "i386", "mipsel", "aarch64"].map((arch) => ({ arch, libc: "musl" })),
  ...EMULATED.map((arch) => ({ arch })),
  { arch: "i386", suite: "bullseye" },
  ...["bullseye", "sid"].map((suite) => ({ arch: "aarch64", suite })),
];

for (const platform of PLATFORMS) {
  const isNative = platform.arch === "x86_64";
  const seeds = isNative ? [2, 3, 4, 5].slice(0, platform.suite || platform.libc ? 2 : 4) : [1];
  describe(titleOf(platform), () => {
    test.each(seeds)("from files, seed %i", (seed) => {
      expect([...compareFiles(platform, seed, isNative ? 60 : 20)]).toEqual(
        expect.arrayContaining(["fits", "fix: preload"]),
      );
    });

    if (WITHOUT_CORES.includes(platform.arch)) return;
    test("from a process", () => compareProcesses(platform, seeds[0], isNative ? 10 : 4));
  });
}

describe("glibc 2.31", () => {
  const platform = { arch: "x86_64", suite: "bullseye" };
  const sized = (name, model, size) => ({
    file: buildLibrary("x86_64", name, { own: [name[3], model], usesDescriptors: true }),
    block: { size },
  });

  /** A program that names the suite's dynamic linker and libraries itself. */
  function installed(linker = `${rootOf(platform)}/lib64/ld-linux-x86-64.so.2`) {
    const folder = scratchFolder();
    const paths = `-Wl,--dynamic-linker=${linker},--disable-new-dtags,-rpath,$ORIGIN:${rootOf(platform)}/lib/x86_64-linux-gnu`;
    const libraries = {
      "liba.so": sized("liba.so", "global-dynamic", 1000),
      "libb.so": sized("libb.so", "initial-exec", 800),
    };
    install(folder, { opener: buildOpener(platform, [], [paths]), ...libraries });
    return join(folder, "opener");
  }
  const dlopen = ["liba.so", "libb.so"];

  test("is recognised without -L", () => {
    const program = installed();
    const layout = layoutOfFile(program, { dlopen });
    expect(layout.libc).toEqual({ name: "glibc", version: "2.31" });
    expect(claimsOf(layout)).toEqual(runOpener({ arch: "x86_64" }, program, dlopen));
  });

  // Debian backported the tunables, and has no older glibc. These values give its linker the same 1664 bytes, and leave
  // enough of them to TLSDESC.
  test("without the tunable, TLSDESC takes what initial-exec needs", () => {
    const program = installed();
    const named = (name) => [name, readFileSync(`${rootOf(platform)}/lib/x86_64-linux-gnu/${name}`)];
    const files = Object.fromEntries([
      ...["libc.so.6", "libdl.so.2", "libpthread.so.0", "ld-linux-x86-64.so.2"].map(named),
      ...dlopen.map((name) => [name, readFileSync(join(program, "..", name))]),
    ]);
    const linker = files["ld-linux-x86-64.so.2"];
    linker.write("_", linker.indexOf("optional_static_tls"));
    const layout = layoutOf(readFileSync(program), { name: "opener", files, dlopen });
    const GLIBC_TUNABLES = "glibc.rtld.nns=1:glibc.rtld.optional_static_tls=1520";
    expect(claimsOf(layout)).toEqual(runOpener({ arch: "x86_64" }, program, dlopen, { GLIBC_TUNABLES }));
    expect(layout).toMatchObject({ tunable: null, dlopen: [{ fits: true }, { fits: false }] });
    expect(layout.mends.at(-1)).toMatchObject({ libraries: ["liba.so"], flags: "-mtls-dialect=gnu" });
  });
});
