import { compile } from "../test/support/compile.js";
import { PYTHON_START, shellLoop } from "./large-programs.js";
import { measure, peakMegabytes, printRow, race } from "./measure.js";
import { firstAndSecondRun, underRunner } from "./workloads.js";

export function benchStartUp(arches: readonly string[], rounds: number): void {
  printRow("start-up", "node ms", "ours ms", "times node", "peak MB");
  for (const arch of arches) {
    const run = underRunner({ args: [compile(arch, "test/linux/run/programs/threads.c")] });
    const [bare, whole] = race([{ argv: [process.execPath, "-e", "0"] }, run], 7 * rounds).seconds;
    const cells = [(1000 * bare).toFixed(0), (1000 * whole).toFixed(0), (whole / bare).toFixed(2)];
    printRow(`  ${arch} threads.c`, ...cells, peakMegabytes(run).toFixed(0));
  }
}

const COMMANDS = 100;

export function benchProcesses(arches: readonly string[], rounds: number): void {
  printRow("processes", "first run", "second run");
  for (const arch of arches) {
    const { seconds } = race(
      [underRunner(shellLoop(arch, 0)), ...firstAndSecondRun(shellLoop(arch, COMMANDS))],
      rounds,
    );
    const each = seconds.slice(1).map((whole) => ((1000 * (whole - seconds[0])) / COMMANDS).toFixed(1));
    printRow(`  ${arch} ms a shell command`, ...each);
    const peaks = firstAndSecondRun(PYTHON_START.job(arch, 1)).map((run) => peakMegabytes(run).toFixed(0));
    printRow(`  ${arch} MB to start Python`, ...peaks);
  }
}

interface Scaling {
  readonly name: string;
  readonly arch: string;
  readonly source: string;
  /** The smaller of the two amounts of work. */
  readonly small: number;
  readonly options?: readonly string[];
  args(count: number): (string | number)[];
}

const MANY_THREADS = ["--max-threads", "100000"];

/** By default there are as many calls as pages, mappings or threads, so a call that walks them all shows as 100 times. */
function crowded(name: string, arch: string, kind: string, small: number, calls?: number): Scaling {
  const options = [...MANY_THREADS, ...(kind.endsWith("core") ? ["--core", "/dev/null"] : [])];
  return { name, arch, source: "crowded", small, options, args: (count) => [kind, count, calls ?? count] };
}

const SCALING: readonly Scaling[] = [
  { name: "live threads", arch: "i386", source: "live-threads", small: 400, args: (count) => [count] },
  { name: "hot functions", arch: "i386", source: "much-code", small: 300, args: (count) => [count] },
  crowded("read, mapped pages", "i386", "read", 5000),
  crowded("msync, mapped pages", "i386", "msync", 5000),
  crowded("mmap, mappings", "x86_64", "mmap", 6000),
  crowded("fork, mappings", "x86_64", "fork", 6000, 5),
  crowded("core, mappings", "x86_64", "mappings-core", 6000),
  crowded("futex, threads", "x86_64", "futex", 9999),
  crowded("core, threads", "x86_64", "threads-core", 9999),
];

/** How processor time and memory grow with ten times the work, over and above a run with next to none. */
export function benchScaling(rounds: number): void {
  printRow("scaling", "arch", "small", "small s", "large s", "time x", "memory x");
  for (const { name, arch, source, small, options = [], args } of SCALING) {
    const program = compile(arch, `guests/bench/${source}.c`);
    const runs = [2, small, 10 * small].map((count) => {
      const { argv } = underRunner({ args: [...options, program, ...args(count).map(String)] });
      const figures = measure(argv, rounds, { isFirstRun: true });
      // A program that is to leave a core says "start" just before it crashes.
      if (figures.hasFailed && !(options.includes("--core") && figures.output)) throw new Error(`${name} failed`);
      return figures;
    });
    const growth = (figure: "cpuSeconds" | "megabytes"): string => {
      const [none, few, many] = runs.map((run) => Number(run[figure]));
      return ((many - none) / (few - none)).toFixed(1);
    };
    const seconds = runs.slice(1).map((run) => run.cpuSeconds);
    printRow(`  ${name}`, arch, String(small), ...seconds, growth("cpuSeconds"), growth("megabytes"));
  }
}
