import colors from "picocolors";
import { InspectError } from "../files/error.js";
import { inspectCoreFile, inspectProcess } from "../inspect/node/index.js";
import type { Report } from "../inspect/report/report.js";
import { paintReport } from "../inspect/report/table.js";
import { STANDARD_INPUT } from "../process/node/core-file.js";
import { printable, printableJson } from "../text/printable.js";
import { complainer, watchOutput } from "./complain.js";
import { withProgress } from "./progress.js";

const FAILURE = 1;
const USAGE_ERROR = 2;
const complain = complainer("inspect");

interface Flags {
  readonly pid?: string;
  readonly exe?: string;
  readonly sysroot?: string;
  readonly var?: string[];
  readonly all?: boolean;
  readonly json?: boolean;
}

export function inspectCommand(core: string | undefined, flags: Flags): void {
  const mistake = usageMistake(core, flags);
  if (mistake) {
    complain(mistake, USAGE_ERROR);
    return;
  }
  const options = { exe: flags.exe, sysroot: flags.sysroot, variables: flags.var };
  try {
    const path = core === "-" ? STANDARD_INPUT : core;
    const report =
      path === undefined
        ? inspectProcess(Number(flags.pid), options)
        : withProgress((onProgress) => inspectCoreFile(path, { ...options, onProgress }));
    print(report, flags);
  } catch (error) {
    if (!(error instanceof InspectError)) throw error;
    complain(error.message, FAILURE);
  }
}

function usageMistake(core: string | undefined, { pid }: Flags): string | undefined {
  if (pid === undefined) return core === undefined ? "name a core file, or a process with --pid" : undefined;
  if (core !== undefined) return "give a core file or --pid, not both";
  return /^[1-9]\d*$/.test(pid) ? undefined : `--pid takes a process id, not "${pid}"`;
}

function print(report: Report, { json, all, var: chosen }: Flags): void {
  watchOutput(complain, FAILURE);
  const paint = colors.createColors(process.stdout.isTTY === true && colors.isColorSupported);
  process.stdout.write(json ? `${printableJson(report)}\n` : paintReport(report, paint, { fold: !all && !chosen }));
  for (const warning of report.warnings) process.stderr.write(`threadarea inspect: warning: ${printable(warning)}\n`);
}
