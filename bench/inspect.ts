// npm run build && npx tsx bench/inspect.ts [ROUNDS]
// Measures `threadarea inspect` on very large cores, and compares it with gdb on the cores of real kernels.
import { existsSync, mkdtempSync, rmSync, statSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { Report } from "../src/inspect/index.js";
import { hasKernel, kernelCore, qemuCore } from "../test/inspect/support/cores.js";
import { type Build, buildCrash } from "../test/inspect/support/programs.js";
import { execute } from "../test/support/commands.js";
import { compile } from "../test/support/compile.js";
import { peakMegabytes, printRow, race } from "./measure.js";

const THREADS = 1000;
const rounds = Number(process.argv[2] ?? 5);

const inspect = (...args: string[]): string[] => [process.execPath, "dist/bin/threadarea.cjs", "inspect", ...args];
const outputOf = ([command, ...args]: string[]): string => execute(command, args).stdout;

function countersOf(argv: string[]): number[] {
  const { threads }: Report = JSON.parse(outputOf([...argv, "--json"]));
  return threads.map(({ variables }) => Number(variables.counter?.value));
}

/** How many of the values from `first` to `first + count - 1` are among `values`. */
function countRight(values: number[], first: number, count: number): string {
  return `${new Set(values.filter((value) => value >= first && value < first + count)).size}/${count}`;
}

function benchLargeCore(label: string, core: string): void {
  const argv = inspect(core, "--json");
  const [seconds] = race([{ argv }], rounds).seconds;
  const size = (statSync(core).size / 2 ** 20).toFixed(0);
  const right = countRight(countersOf(argv), 1000, THREADS);
  printRow(`  ${label}`, size, right, seconds.toFixed(2), peakMegabytes({ argv }).toFixed(0));
}

/** This machine's kernel writes the core if it puts cores beside the program; otherwise gdb does. */
function dumpLargeProcess(folder: string): string {
  const command = [compile("x86_64", "guests/inspect/many.c", ["-O2", "-pthread"]), String(THREADS), "4096"];
  execute("sh", ["-c", 'ulimit -c unlimited; exec "$@"', "sh", ...command], { cwd: folder });
  const core = join(folder, "core");
  if (!existsSync(core)) execute("gdb", ["-nx", "-batch", "-ex", "run", "-ex", `gcore ${core}`, "--args", ...command]);
  return core;
}

function benchLargeCores(): void {
  printRow(`${THREADS} threads, every variable`, "file MiB", "right", "seconds", "peak MB");
  const folder = mkdtempSync(join(tmpdir(), "threadarea-bench-"));
  try {
    const core = dumpLargeProcess(folder);
    benchLargeCore("x86-64", core);
    execute("zstd", ["-q", core]);
    benchLargeCore("x86-64, packed by zstd", `${core}.zst`);
  } finally {
    rmSync(folder, { recursive: true });
  }
  const exe = compile("mips", "guests/inspect/many.c");
  benchLargeCore("MIPS, pointers inferred", qemuCore("mips", { exe }, [String(THREADS), "64"]).core);
}

/** gdb is given its best chance: debug information, the right libraries, and leave to load libthread_db. */
function compareWithGdb(build: Build): void {
  const { exe, root } = buildCrash({ ...build, flags: ["-g"] });
  const { core } = kernelCore(build.arch, { exe, root });
  const ours = inspect(core, "--exe", exe, ...(root ? ["-L", root] : []), "--var", "counter");
  const setup = ["set auto-load safe-path /", `set sysroot ${root ?? "/"}`].flatMap((line) => ["-iex", line]);
  const question = ["-ex", "thread apply all -c print 'crash.c'::counter", "-ex", "quit 0"];
  const gdb = ["gdb-multiarch", "-nx", "-batch", ...setup, ...question, exe, core];

  const gdbValues = Array.from(outputOf(gdb).matchAll(/^\$\d+ = (\d+)$/gm), ([, value]) => Number(value));
  const [ourSeconds, gdbSeconds] = race([{ argv: ours }, { argv: gdb }], rounds).seconds;
  const cells = [countRight(countersOf(ours), 100, 4), countRight(gdbValues, 100, 4)];
  printRow(`  ${build.arch} ${build.libc} ${build.linkage}`, ...cells, ourSeconds.toFixed(2), gdbSeconds.toFixed(2));
}

benchLargeCores();
printRow("one variable in four threads", "ours right", "gdb right", "ours s", "gdb s");
for (const arch of ["x86_64", "i386", "mipsel", "m68k"].filter(hasKernel)) {
  for (const linkage of ["pie", "static"] as const) compareWithGdb({ arch, libc: "glibc", linkage });
  if (arch !== "m68k") compareWithGdb({ arch, libc: "musl", linkage: "pie" });
}
