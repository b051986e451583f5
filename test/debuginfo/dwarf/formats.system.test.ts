import { copyFileSync, cpSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterEach, describe, expect, test, vi } from "vitest";
import { ElfFile, readSections } from "../../../src/elf/index.js";
import { inspectCore, inspectCoreFile } from "../../../src/inspect-api/node/index.js";
import { C_VALUES, CPP_VALUES, crashedValues, expectValues, warningsOf } from "../../inspect/support/values.js";
import { scratchFolder } from "../../support/scratch.js";

const gcc = (flags, triple = "x86_64-linux-gnu") => `${triple}-gcc ${flags} $SOURCE -o program`;
const SPLIT = gcc("-g -gsplit-dwarf");
const shared = (flags) => `${gcc("-g")}; gcc -g -O1 $SOURCE -o other; dwz ${flags} -m common.debug program other`;
const separated = (strip) =>
  `${gcc("-g")}; objcopy --only-keep-debug program program.debug; objcopy ${strip} --add-gnu-debuglink=program.debug program`;

/** mold starts a new frame for each MiB, and these names take two. */
const FILLER = `seq -f 'int ${"long_name_".repeat(50)}%g;' 4000 >filler.c`;
const MOLD = "-fuse-ld=mold -Wl,--compress-debug-sections=zstd";

const RECIPES = {
  "DWARF 2": gcc("-gdwarf-2"),
  "type units": gcc("-g -fdebug-types-section"),
  "type units of DWARF 4": gcc("-gdwarf-4 -fdebug-types-section"),
  ".zdebug sections": gcc("-g -gz=zlib-gnu"),
  "sections packed by zstd": `${gcc("-g")}; objcopy --compress-debug-sections=zstd program`,
  "zstd sections of several frames, as mold writes them": `${FILLER}; ${gcc(`-g ${MOLD} filler.c`)}`,
  "a .dwo file": SPLIT,
  "a .dwo file of DWARF 4, with type units": gcc("-gdwarf-4 -gsplit-dwarf -fdebug-types-section -no-pie"),
  "a .dwp file": `${gcc("-gdwarf-4 -gsplit-dwarf -fdebug-types-section")}; dwp -e program; rm *.dwo`,
  "dwz's shared file": shared(""),
  "dwz's shared file of DWARF 5": shared("-5"),
  "a debug file beside a program that kept its symbols": separated("--strip-debug"),
};

describe("types are read from", () => {
  test.each(Object.entries(RECIPES))("%s", (_, recipe) => {
    const { folder, core, exe, inspect } = crashedValues("c", recipe);
    expectValues(inspect(), C_VALUES);
    const files = Object.fromEntries(readdirSync(folder).map((name) => [name, readFileSync(join(folder, name))]));
    const given = inspectCore(readFileSync(core), { exe: readFileSync(exe), files, variables: ["state"] });
    expect(given.threads[0].variables.state.display).toBe(C_VALUES.state);
  });

  test("split type units of C++", () => {
    const recipe = "g++ -g -gsplit-dwarf -fdebug-types-section $SOURCE -o program";
    expectValues(crashedValues("cc", recipe).inspect(), CPP_VALUES);
  });
});

test.each([
  ["mips", "mips-linux-gnu", "-gdwarf-3"],
  ["m68k", "m68k-linux-gnu", "-g"],
  ["i386", "i686-linux-gnu", "-g -gsplit-dwarf"],
  ["aarch64", "aarch64-linux-gnu", "-g"],
  ["arm", "arm-linux-gnueabihf", "-g"],
])("values on %s", (arch, triple, flags) => {
  expectValues(crashedValues("c", gcc(`${flags} -static`, triple), arch).inspect(), C_VALUES);
});

describe("lost types are reported", () => {
  function inCopy(recipe, change) {
    const { folder, core } = crashedValues("c", recipe);
    const copy = scratchFolder();
    cpSync(folder, copy, { recursive: true });
    change((name) => join(copy, name));
    return (variables = ["ratio"]) => inspectCoreFile(core, { exe: join(copy, "program"), variables });
  }
  function damageEndOf(path, section) {
    const bytes = readFileSync(path);
    const { offset, size } = readSections(new ElfFile(bytes)).find(({ name }) => name === section);
    bytes[offset + size - 1] ^= 1;
    writeFileSync(path, bytes);
  }
  const otherDwo = () => join(crashedValues("c", RECIPES["a .dwo file of DWARF 4, with type units"]).folder, DWO);
  const DWO = "program-values.dwo";

  test.each([
    [
      "a missing shared file",
      shared(""),
      (at) => rmSync(at("common.debug")),
      /shared debug file common.debug \(build ID/,
    ],
    [
      "a packed section that does not match its checksum",
      gcc("-g -gz=zlib"),
      (at) => damageEndOf(at("program"), ".debug_info"),
      /.debug_info cannot be unpacked: incorrect data check/,
    ],
    ["a missing .dwo", SPLIT, (at) => rmSync(at(DWO)), /split debug file .*values.dwo is missing/],
    ["another build's .dwo", SPLIT, (at) => copyFileSync(otherDwo(), at(DWO)), /values.dwo is missing or out of date/],
    [
      "a missing debug file",
      separated("-g"),
      (at) => rmSync(at("program.debug")),
      /debug file program.debug is missing/,
    ],
  ])("for %s", (_, recipe, change, warning) => {
    const inspect = inCopy(recipe, change);
    expect(warningsOf(inspect())).toEqual([expect.stringMatching(warning)]);
    expect(inspect().threads[0].variables.ratio.type).toBeNull();
    expect(() => inspect(["ctx.id"])).toThrow(warning);
  });
});

describe("debuginfod's cache", () => {
  afterEach(() => vi.unstubAllEnvs());

  test.each([
    ["DEBUGINFOD_CACHE_PATH", "."],
    ["XDG_CACHE_HOME", "debuginfod_client"],
  ])("is found by %s", (variable, below) => {
    const { folder, exe, inspect } = crashedValues("c", `${separated("--strip-all")}; mv program.debug elsewhere`);
    const cache = scratchFolder();
    const entry = join(cache, below, inspect().modules[0].buildId);
    vi.stubEnv("DEBUGINFOD_CACHE_PATH", "");
    vi.stubEnv(variable, cache);
    mkdirSync(entry, { recursive: true });
    // An empty file records that the server had none.
    writeFileSync(join(entry, "debuginfo"), "");
    expect(inspect().modules[0].symbolFile).toBe(exe);
    copyFileSync(join(folder, "elsewhere"), join(entry, "debuginfo"));
    expectValues(inspect(), C_VALUES);
  });
});
