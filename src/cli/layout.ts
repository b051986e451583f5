import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import colors from "picocolors";
import { InspectError } from "../files/error.js";
import { layoutOfFile, layoutOfProcess } from "../layout/node/index.js";
import type { Layout } from "../layout/report.js";
import { paintLayout } from "../layout/text.js";
import { STANDARD_INPUT } from "../process/node/core-file.js";
import { printable, printableJson } from "../text/printable.js";
import { complainer, watchOutput } from "./complain.js";

const DOES_NOT_FIT = 1;
const CANNOT_TELL = 2;
const complain = complainer("layout");

interface Flags {
  readonly dlopen?: string[];
  readonly pid?: string;
  readonly exe?: string;
  readonly sysroot?: string;
  readonly env?: string[];
  readonly maxStatic?: string;
  readonly json?: boolean;
}

export function layoutCommand(file: string | undefined, flags: Flags): void {
  const mistake = usageMistake(file, flags);
  if (mistake) {
    complain(mistake, CANNOT_TELL);
    return;
  }
  const { dlopen, exe, sysroot, env: settings = [] } = flags;
  const env = Object.fromEntries(settings.map((setting) => setting.split(/=(.*)/s, 2)));
  try {
    const options = { dlopen, exe, sysroot, env };
    report(
      file === undefined ? layoutOfProcess(Number(flags.pid), options) : layoutOfFile(onPath(file), options),
      flags,
    );
  } catch (error) {
    if (!(error instanceof InspectError)) throw error;
    complain(error.message, CANNOT_TELL);
  }
}

function usageMistake(
  file: string | undefined,
  { pid, env = [], dlopen = [], maxStatic = "0" }: Flags,
): string | undefined {
  if (file === undefined && pid === undefined) return "name a program, a library or a core, or a process with --pid";
  if (file !== undefined && pid !== undefined) return "give a file or --pid, not both";
  if (pid !== undefined && !/^[1-9]\d*$/.test(pid)) return `--pid takes a process id, not "${pid}"`;
  if (!/^\d+$/.test(maxStatic)) return `--max-static takes a number of bytes, not "${maxStatic}"`;
  if (dlopen.includes("")) return "--dlopen takes the name of a library";
  const malformed = env.find((setting) => !/^\w+=/.test(setting));
  return malformed === undefined ? undefined : `--env takes NAME=VALUE, not "${malformed}"`;
}

/** A bare name that is no file here is looked for as a shell would. */
function onPath(file: string): string {
  if (file === "-") return STANDARD_INPUT;
  if (file === "" || file.includes("/") || existsSync(file)) return file;
  const folders = (process.env.PATH ?? "").split(delimiter);
  return folders.map((folder) => join(folder, file)).find((path) => existsSync(path)) ?? file;
}

function report(layout: Layout, { json, maxStatic }: Flags): void {
  watchOutput(complain, CANNOT_TELL);
  const paint = colors.createColors(process.stdout.isTTY === true && colors.isColorSupported);
  process.stdout.write(json ? `${printableJson(layout)}\n` : paintLayout(layout, paint));
  for (const warning of layout.warnings) process.stderr.write(`threadarea layout: warning: ${printable(warning)}\n`);
  if (layout.dlopen.some(({ fits }) => !fits)) process.exitCode = DOES_NOT_FIT;
  const needs = layout.dlopen.reduce((sum, verdict) => sum + verdict.needs, 0);
  if (maxStatic !== undefined && needs > Number(maxStatic)) {
    complain(`${needs} bytes of static TLS are needed, and --max-static allows ${maxStatic}`, DOES_NOT_FIT);
  }
}
