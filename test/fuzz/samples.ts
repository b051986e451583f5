// The sound files that the fuzzer damages. They are built with the system tests' tools, and cached.
import { execFileSync } from "node:child_process";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { basename, join, resolve } from "node:path";
import { qemuCore } from "../inspect/support/cores.js";
import { madeUp } from "../inspect/support/made-up.js";
import { type Build, buildCrash } from "../inspect/support/programs.js";
import { cachedFolder } from "../support/cache.js";

/** Contents by name. A process has its `core`, its `exe`, and its libraries and debug files. */
export type Files = Record<string, Uint8Array>;

export interface Samples {
  readonly processes: Record<string, Files>;
  /** Programs with debug information, and their cores. */
  readonly typed: Record<string, Files>;
  readonly packed: Files;
  readonly linkerCache: Uint8Array;
}

const BUILDS: readonly Build[] = [
  { arch: "x86_64", linkage: "pie" },
  { arch: "mips", linkage: "pie" },
  { arch: "i386", libc: "musl", linkage: "pie" },
  { arch: "m68k", linkage: "static", program: "keys.c" },
  { arch: "aarch64", linkage: "pie" },
];

/** Linked in, its debug information would make every input slow. */
const SHARED_RUST_LIBRARY = "-C prefer-dynamic -C link-arg=-Wl,-rpath,$(rustc --print target-libdir)";

/** Each makes `exe` from $SOURCE, a file of test/inspect/programs. */
const RECIPES: Record<string, [source: string, command: string]> = {
  "DWARF 5": ["values.c", "gcc -g $SOURCE -o exe"],
  "type units": ["values.c", "gcc -gdwarf-4 -fdebug-types-section $SOURCE -o exe"],
  packed: ["values.c", "gcc -gdwarf-2 -gz=zlib-gnu $SOURCE -o exe"],
  split: ["values.c", "gcc -g -gsplit-dwarf $SOURCE -o exe"],
  dwp: ["values.c", "gcc -gdwarf-4 -gsplit-dwarf $SOURCE -o exe; dwp -e exe; rm *.dwo"],
  dwz: ["values.c", "gcc -g $SOURCE -o exe; cp exe other; dwz -m common.debug exe other; rm other"],
  "C++": ["values.cc", "g++ -g $SOURCE -o exe"],
  Rust: ["values.rs", `rustc -g ${SHARED_RUST_LIBRARY} -C symbol-mangling-version=v0 $SOURCE -o exe`],
};

const PACKERS = [
  "gzip",
  "zstd",
  "pzstd -c",
  "xz -0",
  "xz -0 -T2 --block-size=5000",
  "lz4",
  "lz4 -l",
  "lz4 -q -B4 -BD -BX",
];

function filesIn(folder: string): Files {
  const names = existsSync(folder) ? readdirSync(folder) : [];
  return Object.fromEntries(names.map((name) => [name, readFileSync(join(folder, name))]));
}

function processOf(build: Build): [string, Files] {
  const { exe, root = "" } = buildCrash(build);
  const { core } = qemuCore(build.arch, { exe, root: root || undefined });
  const libraries = root ? { ...filesIn(join(root, "lib")), ...filesIn(join(root, "lib64")) } : {};
  return [`${build.arch} ${basename(exe)}`, { ...libraries, exe: readFileSync(exe), core: readFileSync(core) }];
}

function typedProgram([name, [file, command]]: [string, [string, string]]): [string, Files] {
  const SOURCE = resolve("test/inspect/programs", file);
  const folder = cachedFolder([command, readFileSync(SOURCE, "utf8")], (cwd) => {
    execFileSync("sh", ["-ec", command], { cwd, env: { ...process.env, SOURCE } });
  });
  const { core } = qemuCore("x86_64", { exe: join(folder, "exe") });
  return [name, { ...filesIn(folder), core: readFileSync(core) }];
}

export function buildSamples(): Samples {
  const input = Buffer.concat([madeUp("mips").core, readFileSync("/bin/true").subarray(0, 4096)]);
  const stored = "test/inspect/released/i386";
  const slots = { exe: readFileSync(stored), core: execFileSync("gzip", ["-dc", `${stored}.core.gz`]) };
  return {
    processes: { ...Object.fromEntries(BUILDS.map(processOf)), "i386 with slots": slots },
    typed: Object.fromEntries(Object.entries(RECIPES).map(typedProgram)),
    packed: Object.fromEntries(PACKERS.map((packer) => [packer, execFileSync("sh", ["-c", packer], { input })])),
    linkerCache: readFileSync("/etc/ld.so.cache"),
  };
}
