import {
  copyFileSync,
  cpSync,
  mkdirSync,
  mkdtempSync,
  readFileSync,
  rmSync,
  statSync,
  truncateSync,
  writeFileSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import fc from "fast-check";
import { afterAll, describe, expect, test } from "vitest";
import { formatReport, InspectError, inspectCore, inspectCoreFile } from "../../src/inspect-api/node/index.js";
import { mutationsOf, survives } from "../elf/mutations.js";
import { execute } from "../support/commands.js";
import { compile, triple } from "../support/compile.js";
import { qemuCore } from "./support/cores.js";
import { buildCrash } from "./support/programs.js";
import { expectTruth, parseTruth } from "./support/truth.js";

const scratch = mkdtempSync(join(tmpdir(), "inspect-"));
afterAll(() => rmSync(scratch, { recursive: true }));
const newFolder = () => mkdtempSync(join(scratch, "case-"));

function objcopy(arch, ...args) {
  expect(execute(`${triple(arch)}-objcopy`, args)).toMatchObject({ status: 0 });
}

/** A dynamic build and its core, with a copy of its libraries that a test may change. */
function crashed(arch, flags = []) {
  const build = { arch, linkage: "pie", flags, source: "inferred" };
  const program = buildCrash(build);
  const { core, output } = qemuCore(arch, program);
  const sysroot = newFolder();
  cpSync(program.root, sysroot, { recursive: true });
  const inspect = (options = {}, from = core) => inspectCoreFile(from, { exe: program.exe, sysroot, ...options });
  return { ...program, core, output, sysroot, inspect, expectTruth: (report) => expectTruth(report, output, build) };
}

describe("separate debug files", () => {
  test("are found by build ID", () => {
    const { exe, sysroot, inspect, expectTruth } = crashed("i386");
    const { buildId } = inspect().modules[0];
    const debugFile = join(sysroot, "usr/lib/debug/.build-id", buildId.slice(0, 2), `${buildId.slice(2)}.debug`);
    const stripped = join(sysroot, "stripped");
    objcopy("i386", "--strip-all", exe, stripped);
    expect(inspect({ exe: stripped }).warnings).toEqual([expect.stringContaining("stripped is stripped")]);

    mkdirSync(dirname(debugFile), { recursive: true });
    objcopy("i386", "--only-keep-debug", exe, debugFile);
    expectTruth(inspect({ exe: stripped }));
    expectTruth(inspect({ exe: debugFile }));
  });

  test("are found by .gnu_debuglink, if the checksum agrees", () => {
    const { exe, sysroot, inspect, expectTruth } = crashed("mips", ["-Wl,--build-id=none"]);
    const [stripped, debugFile] = [join(sysroot, "program"), join(sysroot, "program.debug")];
    objcopy("mips", "--only-keep-debug", exe, debugFile);
    objcopy("mips", "--strip-all", `--add-gnu-debuglink=${debugFile}`, exe, stripped);
    expectTruth(inspect({ exe: stripped }));

    writeFileSync(debugFile, "more", { flag: "a" });
    expect(inspect({ exe: stripped }).modules[0].symbolFile).toBe(stripped);
  });
});

describe.each(["i386", "mips"])("libraries on %s", (arch) => {
  const warningsOf = ({ warnings }) => warnings.filter((warning) => !warning.startsWith("matched by layout"));

  test("give their exported names without section headers", () => {
    const { sysroot, inspect } = crashed(arch);
    for (const name of ["libc.so.6", "liblinked.so"]) {
      const path = join(sysroot, "lib", name);
      writeFileSync(path, readFileSync(path).fill(0, 32, 36));
    }
    const { variables } = inspect().threads[0];
    expect([variables.errno.label, variables.linked.value]).toEqual(["ENOSYS", 2000]);
  });

  test("are looked for further when the first is wrong, and that is said", () => {
    const { sysroot, inspect } = crashed(arch);
    copyFileSync(join(sysroot, "lib/libplugin.so"), join(sysroot, "lib/libc.so.6"));
    const report = inspect();
    expect(warningsOf(report)).toEqual([expect.stringContaining(`/usr/${triple(arch)}/lib/libc.so.6 is used instead`)]);
    expect(report.threads[0].variables.errno.label).toBe("ENOSYS");
  });

  test("are named when missing or wrong, and lend no names", () => {
    const { sysroot, inspect } = crashed(arch);
    copyFileSync(join(sysroot, "lib/libc.so.6"), join(sysroot, "lib/libplugin.so"));
    rmSync(join(sysroot, "lib/liblinked.so"));
    const report = inspect();
    expect(warningsOf(report)).toEqual([
      expect.stringMatching(/^\/lib\/liblinked.so .*was not found.*-L$/),
      expect.stringMatching(arch === "i386" ? /libplugin.so has a build ID mismatch/ : /libplugin.so .*layout differs/),
    ]);
    const { variables, blocks } = report.threads[0];
    expect(new Set(Object.values(variables).map(({ module }) => module))).toEqual(new Set(["crash", "libc.so.6"]));
    expect(blocks[1]).toMatchObject({ module: "liblinked.so", bytes: expect.stringMatching(/d0070000|000007d0/) });
  });
});

test("a stripped static program still gives pointers, and its block as bytes", () => {
  const program = buildCrash({ arch: "m68k", linkage: "static" });
  const { core, output } = qemuCore("m68k", program);
  const exe = join(newFolder(), "stripped");
  objcopy("m68k", "--strip-all", program.exe, exe);
  const { threads } = inspectCoreFile(core, { exe });
  expect(threads.map(({ threadPointer }) => threadPointer).sort()).toEqual(
    parseTruth(output)
      .map(({ threadPointer }) => threadPointer)
      .sort(),
  );
  expect(Buffer.from(threads[0].blocks[0].bytes, "hex").includes("worker-0\0")).toBe(true);
});

test.each([
  { arch: "m68k", libc: "glibc" },
  { arch: "mipsel", libc: "musl" },
  { arch: "i386", libc: "musl" },
])("a core that is cut anywhere tells nothing false: $arch $libc", (build) => {
  const { exe, root: sysroot } = buildCrash({ ...build, linkage: "pie" });
  const core = join(newFolder(), "core");
  copyFileSync(qemuCore(build.arch, { exe, root: sysroot }).core, core);
  const facts = ({ threads }) =>
    threads.flatMap(({ tid, threadPointer, variables }) => [
      ...(threadPointer ? [`${tid} ${threadPointer}`] : []),
      ...Object.entries(variables).flatMap(([name, { address, bytes }]) =>
        bytes ? [`${tid} ${name} ${address} ${bytes}`] : [],
      ),
    ]);
  const whole = facts(inspectCoreFile(core, { exe, sysroot }));
  const counts = new Set();
  for (let size = statSync(core).size - 1; size > 8192; size -= 40_000) {
    truncateSync(core, size);
    const report = inspectCoreFile(core, { exe, sysroot });
    expect(report.warnings[0]).toMatch(/truncated/);
    expect(whole).toEqual(expect.arrayContaining(facts(report)));
    counts.add(facts(report).length);
  }
  expect(counts.size).toBeGreaterThan(1);
});

test.each(["gzip", "zstd"])("a core packed by %s opens directly", (packer) => {
  const { core, inspect, expectTruth } = crashed("i386");
  const packed = join(newFolder(), "packed");
  // From a pipe, as systemd packs them: the frame then states no size.
  writeFileSync(packed, execute(packer, ["-c"], { input: readFileSync(core) }).bytes);
  expectTruth(inspect({}, packed));
});

describe("types from debug information", () => {
  const readings = ({ variables }) =>
    Object.fromEntries(
      Object.entries(variables).map(([name, { type, value, label }]) => [name, [type, label ?? value]]),
    );

  test.each([
    ["x86_64", "-gdwarf-5 -gz"],
    ["x86_64", "-g -gdwarf64 -flto"],
    ["i386", "-gdwarf-3"],
    ["mips", "-gdwarf-4"],
    ["m68k", "-g"],
  ])("C on %s with %s", (arch, flags) => {
    const program = buildCrash({ arch, linkage: "static", flags: flags.split(" ") });
    const [main] = inspectCoreFile(qemuCore(arch, program).core, program).threads;
    expect(readings(main)).toMatchObject({
      negative: ["int", -5],
      large: ["unsigned int", 4_000_000_000],
      huge: ["long long unsigned int", 0xfedcba9876543210n.toString()],
      ratio: ["double", 0.5],
      name: ["char[16]", "worker-0"],
      triple: ["short int[3]", [0, -1, -2]],
      state: ["enum", "BUSY"],
      point: ["struct", { x: 0, y: 0.1 }],
    });
  });

  test("C++", () => {
    const exe = compile("mipsel", "test/inspect/programs/names.cc", ["-g", "-static"]);
    const [main] = inspectCoreFile(qemuCore("mipsel", { exe }).core, { exe }).threads;
    expect(readings(main)).toMatchObject({
      "app::depth": ["int", 3],
      "app::(anonymous namespace)::hidden": ["long int", -4],
      "app::Pool<unsigned int, 8>::used": ["unsigned int", 8],
      "app::calls(char const*)::count": ["int", 9],
      "app::request": [
        "Request",
        {
          Base: { ready: 1 },
          code: [200, 1],
          grid: [
            [1, 2],
            [3, 4],
          ],
        },
      ],
    });
    expect(main.variables["app::title[abi:cxx11]"].symbol).toBe("_ZN3app5titleB5cxx11E");
  });
});

describe.each(["x86_64", "m68k"])("seeded mutations of what is read on %s", (arch) => {
  /** Mutations of the parts of `bytes` that `use` asks for, other than zeros. */
  function mutationsWhereRead(bytes, use) {
    const offsets = new Set();
    const read = (offset, length) => {
      for (let at = offset; at < offset + length; at++) if (bytes[at]) offsets.add(at);
      return bytes.subarray(offset, offset + length);
    };
    use({ size: bytes.length, read });
    const all = [...offsets];
    return mutationsOf(
      bytes,
      fc.nat(all.length - 1).map((index) => all[index]),
    );
  }

  test("in the core and in the program", () => {
    const program = crashed(arch, ["-g"]);
    const [core, exe] = [readFileSync(program.core), readFileSync(program.exe)];
    const names = ["libc.so.6", "liblinked.so", "libplugin.so"];
    const files = Object.fromEntries(names.map((name) => [name, readFileSync(join(program.root, "lib", name))]));
    const withCore = (bytes) => formatReport(inspectCore(bytes, { exe, files }));
    const withProgram = (bytes) => formatReport(inspectCore(core, { exe: bytes, files }));
    expect(survives(mutationsWhereRead(core, withCore), withCore, InspectError, 150)).toContain("read");
    expect(survives(mutationsWhereRead(exe, withProgram), withProgram, InspectError, 150)).toContain("read");
  });
});
