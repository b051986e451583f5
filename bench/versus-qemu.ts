import { geometricMean, type Invocation, printRow, race, time } from "./measure.js";
import { type Job, underRunner, type Workload } from "./workloads.js";

/** How long each workload is made to take under qemu-user. */
const TARGET_SECONDS = 1.5;

/** Prints qemu-user's time over ours for each workload, and returns whether all outputs agreed. */
export function benchAgainstQemu(arch: string, title: string, workloads: readonly Workload[], rounds: number): boolean {
  if (workloads.length === 0) return true;
  const underQemu = ({ args, input }: Job): Invocation => ({ argv: [`qemu-${arch}`, ...args], input });
  printRow(`${arch}, ${title}`, "repeats", "qemu s", "ours s", "ratio");
  const ratios: number[] = [];
  let allAgree = true;
  for (const { name, job } of workloads) {
    const repeats = calibrate((count) => time(underQemu(job(arch, count))).seconds);
    const sized = job(arch, repeats);
    const { seconds, agree } = race([underQemu(sized), underRunner(sized)], rounds);
    const ratio = seconds[0] / seconds[1];
    const cells = [String(repeats), ...[...seconds, ratio].map((value) => value.toFixed(2))];
    printRow(`  ${name}`, ...cells, ...(agree ? [] : ["  OUTPUTS DIFFER"]));
    ratios.push(ratio);
    allAgree &&= agree;
  }
  printRow("  geometric mean", "", "", "", geometricMean(ratios).toFixed(2));
  return allAgree;
}

function calibrate(secondsFor: (repeats: number) => number): number {
  const fixed = secondsFor(1);
  for (let repeats = 4; ; repeats *= 4) {
    const seconds = secondsFor(repeats) - fixed;
    if (seconds > TARGET_SECONDS / 8) return Math.ceil((repeats * (TARGET_SECONDS - fixed)) / seconds);
  }
}
