import { geometricMean, type Invocation, printRow, QemuFailure, race, time } from "./measure.js";
import { firstAndSecondRun, type Job, type Workload } from "./workloads.js";

export interface Group {
  readonly title: string;
  readonly workloads: readonly Workload[];
  /** How long each is made to take under qemu-user. */
  readonly seconds?: number;
}

/** Prints qemu-user's time over ours for each workload, and returns whether all outputs agreed. */
export function benchAgainstQemu(arch: string, { title, workloads, seconds: target }: Group, rounds: number): boolean {
  if (workloads.length === 0) return true;
  const underQemu = ({ args, input }: Job): Invocation => ({ argv: [`qemu-${arch}`, ...args], input });
  const cellsOf = (values: readonly number[]): string[] => values.map((value) => value.toFixed(2));
  printRow(`${arch}, ${title}`, "repeats", "qemu s", "first s", "second s", "first run", "second run");
  const rows: number[][] = [];
  let allAgree = true;
  for (const { name, job, isSynthetic } of workloads) {
    const repeats = target ? calibrate((count) => time(underQemu(job(arch, count))).seconds, target) : 1;
    const sized = job(arch, repeats);
    const raced = unlessQemuFails(() => race([underQemu(sized), ...firstAndSecondRun(sized)], rounds));
    if (!raced) {
      printRow(`  ${name}`, String(repeats), "fails", ...cellsOf(race(firstAndSecondRun(sized), rounds).seconds));
      continue;
    }
    const { seconds, agree } = raced;
    const ratios = seconds.slice(1).map((ours) => seconds[0] / ours);
    printRow(`  ${name}`, String(repeats), ...cellsOf([...seconds, ...ratios]), ...(agree ? [] : ["  OUTPUTS DIFFER"]));
    if (!isSynthetic) rows.push(ratios);
    allAgree &&= agree;
  }
  if (rows.length === 0) return true;
  const means = [0, 1].map((column) => geometricMean(rows.map((ratios) => ratios[column])));
  printRow("  geometric mean", "", "", "", "", ...cellsOf(means));
  return allAgree;
}

function unlessQemuFails<Result>(measure: () => Result): Result | undefined {
  try {
    return measure();
  } catch (error) {
    if (error instanceof QemuFailure) return undefined;
    throw error;
  }
}

function calibrate(secondsFor: (repeats: number) => number, target: number): number {
  const fixed = secondsFor(1);
  for (let repeats = 4; ; repeats *= 4) {
    const seconds = secondsFor(repeats) - fixed;
    if (seconds > target / 8) return Math.max(1, Math.ceil((repeats * (target - fixed)) / seconds));
  }
}
