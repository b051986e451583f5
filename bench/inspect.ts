import { existsSync, mkdtempSync, rmSync, statSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { Report } from "../src/inspect-api/index.js";
import { kernelCore, qemuCore } from "../test/inspect/support/cores.js";
import { type Build, buildCrash } from "../test/inspect/support/programs.js";
import { execute } from "../test/support/commands.js";
import { compile } from "../test/support/compile.js";
import { hasKernel } from "../test/support/real-linux.js";
import { measure, printRow } from "./measure.js";

const THREADS = 1000;

const inspect = (...args: string[]): string[] => [process.execPath, "dist/bin/threadarea.cjs", "inspect", ...args];

function ourCounters(json: string): number[] {
  const { threads }: Report = JSON.parse(json);
  return threads.map(({ variables }) => Number(variables.counter?.value));
}

function gdbCounters(output: string): number[] {
  return Array.from(output.matchAll(/^\$\d+ = (\d+)$/gm), ([, value]) => Number(value));
}

/** How many of the values from `first` to `first + count - 1` are among `values`. */
function countRight(values: number[], first: number, count: number): string {
  return `${new Set(values.filter((value) => value >= first && value < first + count)).size}/${count}`;
}

function benchLargeCore(label: string, core: string, rounds: number): void {
  const { output, seconds, cpuSeconds, megabytes } = measure(inspect(core, "--json"), rounds);
  const size = (statSync(core).size / 2 ** 20).toFixed(1);
  printRow(`  ${label}`, size, countRight(ourCounters(output), 1000, THREADS), seconds, cpuSeconds, megabytes);
}

/** This machine's kernel writes the core if it puts cores beside the program; otherwise gdb does. */
function dumpLargeProcess(folder: string): string {
  const command = [compile("x86_64", "test/inspect/programs/many.c", ["-O2", "-pthread"]), String(THREADS), "4096"];
  execute("sh", ["-c", 'ulimit -c unlimited; exec "$@"', "sh", ...command], { cwd: folder });
  const core = join(folder, "core");
  if (!existsSync(core)) execute("gdb", ["-nx", "-batch", "-ex", "run", "-ex", `gcore ${core}`, "--args", ...command]);
  return core;
}

function benchLargeCores(rounds: number): void {
  printRow(`${THREADS} threads, every variable`, "file MiB", "right", "seconds", "cpu s", "peak MB");
  const folder = mkdtempSync(join(tmpdir(), "threadarea-bench-"));
  try {
    const core = dumpLargeProcess(folder);
    benchLargeCore("x86-64", core, rounds);
    execute("zstd", ["-q", core]);
    benchLargeCore("x86-64, packed by zstd", `${core}.zst`, rounds);
  } finally {
    rmSync(folder, { recursive: true });
  }
  const exe = compile("mips", "test/inspect/programs/many.c");
  benchLargeCore("MIPS, pointers inferred", qemuCore("mips", { exe }, [String(THREADS), "64"]).core, rounds);
}

/**
 * gdb gets debug information and the right libraries. It is asked twice: with this machine's libthread_db, which is of
 * the same glibc release as the programs, and with none, as when the releases differ.
 */
function compareWithGdb(build: Build, rounds: number): void {
  const { exe, root } = buildCrash({ ...build, flags: ["-g"] });
  const { core } = kernelCore(build.arch, { exe, root });
  const gdb = (...settings: string[]): string[] => [
    ...["gdb-multiarch", "-nx", "-batch", exe, core],
    ...["auto-load safe-path /", `sysroot ${root ?? "/"}`, ...settings].flatMap((setting) => [
      "-iex",
      `set ${setting}`,
    ]),
    ...["-ex", "thread apply all -c print 'crash.c'::counter"],
  ];
  const ours = measure(
    inspect(core, "--exe", exe, ...(root ? ["-L", root] : []), "--var", "counter", "--json"),
    rounds,
  );
  const [helped, alone] = [gdb(), gdb("libthread-db-search-path /nonexistent")].map((argv) => measure(argv, rounds));
  const values = [ourCounters(ours.output), gdbCounters(helped.output), gdbCounters(alone.output)];
  const cells = [...values.map((counters) => countRight(counters, 100, 4)), ours.cpuSeconds, helped.cpuSeconds];
  printRow(`  ${build.arch} ${build.libc} ${build.linkage}`, ...cells);
}

/** Measures `threadarea inspect` on very large cores, and compares it with gdb on the cores of real kernels. */
export function benchInspect(rounds: number): void {
  benchLargeCores(rounds);
  printRow("one variable in four threads", "ours right", "gdb right", "gdb alone", "ours cpu s", "gdb cpu s");
  for (const arch of ["x86_64", "i386", "mipsel", "m68k"].filter(hasKernel)) {
    for (const linkage of ["pie", "static"] as const) compareWithGdb({ arch, libc: "glibc", linkage }, rounds);
    if (arch !== "m68k") compareWithGdb({ arch, libc: "musl", linkage: "pie" }, rounds);
  }
}
