import { expectationOf, sameLines } from "./expectation.js";
import type { ExpectedFailures } from "./expected-failures.js";
import { type Resemblance, resemblance } from "./resemblance.js";
import { type Bits, type Case, CheckError, KERNEL_WIDTHS, type Suite } from "./suite.js";
import { type Outcome, readTranscript } from "./transcript.js";

/** What is being graded. */
export interface Target {
  /** As messages call it. */
  readonly name: string;
  /** Runs the probe with one argument. */
  run(argument: string): Promise<Outcome>;
}

export interface Result extends Case {
  readonly status: "pass" | "fail" | "skip";
  readonly expected: readonly string[];
  readonly actual: readonly string[];
  /** Where `expected` comes from. */
  readonly source?: string;
  /** Why the case was skipped. */
  readonly reason?: string;
  /** The command's last words, if the probe did not reach its end. */
  readonly stderr?: string;
  /** The case is on the list of expected failures. */
  readonly isListed: boolean;
  /** The case is newer than that list. */
  readonly isNew: boolean;
  /** Its failure would not fail the run. */
  readonly mayFail: boolean;
}

export interface Report {
  readonly suite: Suite;
  readonly bits: Bits;
  readonly release?: string;
  readonly resembles: Resemblance;
  readonly results: readonly Result[];
  /** Why every case failed without being tried: the target cannot run even the simplest probe. */
  readonly fatalProblem?: string;
}

export interface GradeOptions {
  readonly cases: readonly Case[];
  readonly release?: string;
  /** Detected if left out. */
  readonly bits?: Bits;
  readonly expectedFailures?: ExpectedFailures;
  /** Whether a case that is newer than the expected failures must pass. */
  readonly strict?: boolean;
  /** How many cases may run at once. */
  readonly jobs: number;
  /** Called in the order of the cases, as their results come in; not if the target cannot run any probe. */
  readonly onResult?: (result: Result, index: number) => void;
}

const LONGEST_QUOTE = 300;
/** Ways in which ENOEXEC shows. After it, `env` hands the file to a shell, which stumbles over the ELF header. */
const REFUSED_FORMAT = /exec format error|cannot execute binary file|: 1: syntax error: /i;

/** A failure that was not expected, or a listed case that passes. */
export function isUnexpected({ status, isListed, mayFail }: Result): boolean {
  return status === "fail" ? !mayFail : status === "pass" && isListed;
}

export async function grade(suite: Suite, target: Target, options: GradeOptions): Promise<Report> {
  const { cases, release, expectedFailures, strict, jobs, onResult } = options;
  const helloOutcome = await ask(target, "hello");
  const fatalProblem = diagnose(suite, target, helloOutcome);
  const bits = options.bits ?? (fatalProblem ? KERNEL_WIDTHS[suite.arch][0] : await detectBits(suite, target));

  const gradeCase = async (one: Case): Promise<Result> => {
    const isListed = expectedFailures?.listed.has(one.name) ?? false;
    const isNew = expectedFailures !== undefined && !expectedFailures.known.has(one.name);
    const known = { ...one, isListed, isNew, mayFail: isListed || (isNew && !strict) };
    const expectation = expectationOf(suite, one.name, { bits, release });
    if (typeof expectation === "string") {
      return { ...known, status: "skip", reason: expectation, expected: [], actual: [] };
    }
    const outcome = fatalProblem ? helloOutcome : await target.run(one.name);
    const { lines, isComplete, skipReason } = readTranscript(outcome);
    const closest = expectation.alternatives?.find((other) => sameLines(lines, other.lines)) ?? expectation;
    const seen = { ...known, expected: closest.lines, source: closest.source, actual: lines };
    if (!fatalProblem) {
      if (skipReason !== undefined) return { ...seen, status: "skip", reason: skipReason };
      if (sameLines(lines, closest.lines)) return { ...seen, status: "pass" };
    }
    return { ...seen, status: "fail", stderr: isComplete ? undefined : lastWords(outcome.stderr) };
  };

  const results = await mapInParallel(cases, jobs, gradeCase, fatalProblem ? undefined : onResult);
  const resembles = resemblance(suite, bits, new Map(results.map(({ name, actual }) => [name, actual])));
  return { suite, bits, release, resembles, results, fatalProblem };
}

/** Every case depends on the answer, so one crash or hang must not decide it. */
async function ask(target: Target, question: "hello" | "width"): Promise<Outcome> {
  const outcome = await target.run(question);
  return readTranscript(outcome).isComplete ? outcome : target.run(question);
}

/** Why the target does not run probes, if it does not. Throws if the fault is in how it was named. */
function diagnose({ arch }: Suite, target: Target, outcome: Outcome): string | undefined {
  const { lines, isComplete, lacksArgument } = readTranscript(outcome);
  if (isComplete) return undefined;
  if (lacksArgument) {
    throw new CheckError(`${target.name} ran the probe without its argument; a wrapper must pass on all of "$@"`);
  }
  const words = lastWords(outcome.stderr);
  if (words && REFUSED_FORMAT.test(words)) {
    throw new CheckError(
      `this machine cannot run ${arch} programs with ${target.name}; name an emulator, as in -- qemu-${arch}`,
    );
  }
  const evidence = words ? `${lines.at(-1)}; it said: ${words}` : lines.at(-1);
  const fix =
    typeof outcome.ending === "string"
      ? "it must run the program named after it and exit, or have a longer --timeout"
      : `name a command that runs the program after it and passes its output on, such as qemu-${arch}`;
  return `${target.name} does not run ${arch} programs (${evidence}); ${fix}`;
}

async function detectBits({ arch }: Suite, target: Target): Promise<Bits> {
  const widths: readonly Bits[] = KERNEL_WIDTHS[arch];
  if (widths.length === 1) return widths[0];
  const { lines } = readTranscript(await ask(target, "width"));
  return widths.find((bits) => lines.includes(`bits: 0x${bits.toString(16)}`)) ?? widths[0];
}

function lastWords(stderr: string): string | undefined {
  return stderr.trim().split("\n").at(-1)?.trim().slice(0, LONGEST_QUOTE) || undefined;
}

async function mapInParallel<Item, Mapped>(
  items: readonly Item[],
  jobs: number,
  map: (item: Item) => Promise<Mapped>,
  inOrder?: (mapped: Mapped, index: number) => void,
): Promise<Mapped[]> {
  const all: Mapped[] = [];
  const waiting = items.entries();
  let delivered = 0;
  const work = async (): Promise<void> => {
    for (const [index, item] of waiting) {
      all[index] = await map(item);
      for (; delivered in all; delivered++) inOrder?.(all[delivered], delivered);
    }
  };
  await Promise.all(Array.from({ length: Math.min(jobs, items.length) }, work));
  return all;
}
