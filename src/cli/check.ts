import { readFileSync, writeFileSync } from "node:fs";
import { constants } from "node:os";
import { fileURLToPath } from "node:url";
import colors from "picocolors";
import {
  type ExpectedFailures,
  formatExpectedFailures,
  parseExpectedFailures,
} from "../conformance/expected-failures.js";
import { grade, isUnexpected, type Target } from "../conformance/grade.js";
import { CommandTarget } from "../conformance/node/command.js";
import { exportSuites, type Selection } from "../conformance/node/export.js";
import { Installation } from "../conformance/node/installation.js";
import type { Format } from "../conformance/report/format.js";
import { jsonFormat } from "../conformance/report/json.js";
import { tableFormat } from "../conformance/report/table.js";
import { tapFormat } from "../conformance/report/tap.js";
import {
  ARCHITECTURES,
  type Architecture,
  CheckError,
  loadCases,
  loadSuite,
  selectCases,
} from "../conformance/suite.js";
import { decodeText } from "../explain/index.js";
import { printable } from "../text/printable.js";
import { type CheckFlags, parseSettings, rerunCommand, type Settings, shellLine } from "./check-flags.js";
import { complainer, watchOutput } from "./complain.js";

const FAILED = 1;
const NOT_GRADED = 2;
const CLEAR_LINE = "\r\x1b[K";
const complain = complainer("check");

export async function checkCommand(command: string[], flags: CheckFlags): Promise<void> {
  // Exiting, unlike dying of a signal, runs the listeners that clean up.
  const exitFor = (signal: NodeJS.Signals): never => process.exit(128 + constants.signals[signal]);
  for (const signal of ["SIGINT", "SIGTERM", "SIGHUP", "SIGQUIT"] as const) process.on(signal, exitFor);
  watchOutput(complain, NOT_GRADED);
  process.stdout.on("error", ({ code }) => (code === "EPIPE" ? exitFor("SIGPIPE") : process.exit()));
  try {
    const settings = parseSettings(flags, command);
    const installation = new Installation(fileURLToPath(new URL("../../guests", import.meta.url)));
    const select = (arch: Architecture): Selection => {
      const suite = loadSuite(arch, installation);
      return { suite, cases: selectCases(suite, flags.case ?? []) };
    };
    if (flags.export !== undefined) {
      const architectures = flags.arch === undefined && !flags.case ? ARCHITECTURES : [settings.arch];
      exportSuites(flags.export, installation, architectures.map(select), flags.kernel);
      print([
        printable(
          `Wrote ${architectures.join(", ")} to ${flags.export}. In each folder, ./run COMMAND grades a command.`,
        ),
      ]);
    } else if (flags.list) list(select(settings.arch), flags);
    else await check(command, select(settings.arch), installation, settings, flags);
  } catch (error) {
    complain((error as Error).message, NOT_GRADED);
    // Other cases may still be running.
    process.stderr.write("", () => process.exit());
  }
}

function list({ cases }: Selection, { json }: CheckFlags): void {
  const width = Math.max(...cases.map(({ name }) => name.length));
  print(
    json ? [JSON.stringify({ cases }, undefined, 2)] : cases.map(({ name, rule }) => `${name.padEnd(width)}  ${rule}`),
  );
}

async function check(
  command: string[],
  { suite, cases }: Selection,
  installation: Installation,
  settings: Settings,
  flags: CheckFlags,
): Promise<void> {
  const { arch, bits, jobs } = settings;
  const expectedFailures =
    flags.expectedFailures === undefined ? undefined : readList(flags.expectedFailures, arch, installation);
  const target = await chooseTarget(command, installation, settings, flags);
  const format = chooseFormat(arch, cases.length, command, flags);
  const report = await grade(suite, target, {
    cases,
    release: flags.kernel,
    bits,
    expectedFailures,
    strict: flags.strict,
    jobs,
    onResult: (result, index) => {
      showProgress("");
      print(format.result(result, index));
      if (index + 1 < cases.length) showProgress(`${index + 1} of ${cases.length} cases done`);
    },
  });
  if (report.fatalProblem) {
    // A person needs only the one line; a program still gets a result for each case.
    if (flags.json || flags.tap) print([...report.results.flatMap(format.result), ...format.end(report)]);
    complain(report.fatalProblem, FAILED);
    return;
  }
  print(format.end(report));
  const failures = report.results.filter(({ status }) => status === "fail");
  if (flags.saveFailures !== undefined) writeFileSync(flags.saveFailures, formatExpectedFailures(suite, failures));
  if (report.results.some(isUnexpected)) process.exitCode = FAILED;
  else if (report.results.every(({ status }) => status === "skip")) {
    complain(`every case was skipped, so nothing was checked (${report.results[0].reason})`, NOT_GRADED);
  }
}

async function chooseTarget(
  command: string[],
  installation: Installation,
  { arch, bits, timeout }: Settings,
  flags: CheckFlags,
): Promise<Target> {
  if (command.length > 0) {
    const target = new CommandTarget(shellLine(command), command, installation.runnableProbe(arch), timeout);
    process.once("exit", () => target.killAll());
    return target;
  }
  const { ownRunner } = await import("../conformance/own-runner.js");
  return ownRunner(installation.readProbe(arch), { kernel: flags.kernel, kernelBits: bits, timeout });
}

function readList(path: string, arch: Architecture, installation: Installation): ExpectedFailures {
  const valid = ARCHITECTURES.flatMap((other) => loadCases(other, installation)).map(({ name }) => name);
  let bytes: Uint8Array;
  try {
    bytes = readFileSync(path);
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    throw new CheckError(`cannot read the expected failures in ${path} (${code}); --save-failures writes such a file`);
  }
  return parseExpectedFailures(decodeText(bytes), path, arch, new Set(valid));
}

function chooseFormat(arch: Architecture, total: number, command: string[], flags: CheckFlags): Format {
  const rerun = (name: string): string => rerunCommand(arch, name, command, flags);
  if (flags.json) return jsonFormat(rerun);
  if (flags.tap) return tapFormat(total, rerun);
  return tableFormat(arch, rerun, colors.createColors(process.stdout.isTTY === true && colors.isColorSupported));
}

function showProgress(text: string): void {
  if (process.stderr.isTTY && process.env.TERM !== "dumb") process.stderr.write(CLEAR_LINE + text);
}

function print(lines: readonly string[]): void {
  if (lines.length > 0) process.stdout.write(`${lines.join("\n")}\n`);
}
