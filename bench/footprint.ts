import { compile } from "../test/support/compile.js";
import { PYTHON_START, shellLoop } from "./large-programs.js";
import { type Invocation, peakMegabytes, printRow, race } from "./measure.js";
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

/** How time and memory grow with ten times the work, over and above a run with next to none. */
export function benchScaling(rounds: number): void {
  printRow("scaling, i386", "small s", "large s", "time x", "memory x");
  for (const [name, small] of Object.entries({ "live-threads": 400, "much-code": 300 })) {
    const program = compile("i386", `guests/bench/${name}.c`);
    const runs: Invocation[] = [1, small, 10 * small].map(
      (count) => firstAndSecondRun({ args: [program, String(count)] })[0],
    );
    const growth = ([none, few, many]: number[]): string => ((many - none) / (few - none)).toFixed(1);
    const { seconds } = race(runs, rounds);
    const cells = [seconds[1].toFixed(2), seconds[2].toFixed(2), growth(seconds), growth(runs.map(peakMegabytes))];
    printRow(`  ${name} ${small} to ${10 * small}`, ...cells);
  }
}
