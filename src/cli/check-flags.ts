import { availableParallelism } from "node:os";
import { Kernel } from "../area/index.js";
import { ARCHITECTURES, type Architecture, type Bits, CheckError, KERNEL_WIDTHS } from "../conformance/suite.js";
import { canWrite } from "./can-write.js";

/** The options as typed. */
export interface CheckFlags {
  readonly arch?: string;
  readonly kernel?: string;
  readonly kernelBits?: string;
  readonly case?: string[];
  readonly list?: boolean;
  readonly json?: boolean;
  readonly tap?: boolean;
  readonly expectedFailures?: string;
  readonly strict?: boolean;
  readonly saveFailures?: string;
  readonly export?: string;
  readonly timeout?: string;
  readonly jobs?: string;
}

export interface Settings {
  readonly arch: Architecture;
  readonly bits?: Bits;
  /** In seconds. */
  readonly timeout: number;
  readonly jobs: number;
}

const DEFAULT_TIMEOUT = 10;
const LONGEST_TIMEOUT = 86_400;

/** As uname and Debian spell them. */
const OTHER_NAMES = new Map([
  ["i686", "i386"],
  ["amd64", "x86_64"],
  ["x86-64", "x86_64"],
]);

export function parseSettings(flags: CheckFlags, command: readonly string[]): Settings {
  const choices = ARCHITECTURES.join(", ");
  if (flags.json && flags.tap) throw new CheckError("choose one of --json and --tap");
  if (command.length > 0) {
    if (flags.list || flags.export !== undefined)
      throw new CheckError("--list and --export run nothing; leave out the command");
    if (command[0] === "") throw new CheckError("the command is an empty word; is a variable unset?");
    if (flags.arch === undefined) throw new CheckError(`say with --arch, before the command, what it runs: ${choices}`);
  }

  const typed = flags.arch?.toLowerCase() ?? "i386";
  const arch =
    ARCHITECTURES.find((name) => name === (OTHER_NAMES.get(typed) ?? typed)) ??
    refuse("--arch", typed, `one of ${choices}`);
  // The library knows how releases are spelled, and says what is wrong with any other text.
  if (flags.kernel !== undefined) new Kernel({ arch: "x86", release: flags.kernel });

  const widths: readonly Bits[] = KERNEL_WIDTHS[arch];
  const bits = widths.find((width) => String(width) === flags.kernelBits);
  if (flags.kernelBits !== undefined && !bits)
    refuse("--kernel-bits", flags.kernelBits, `${widths.toSorted().join(" or ")} for ${arch}`);

  const timeout = Number(flags.timeout ?? DEFAULT_TIMEOUT);
  if (!(timeout > 0 && timeout <= LONGEST_TIMEOUT))
    refuse("--timeout", flags.timeout, `seconds, above 0 and up to ${LONGEST_TIMEOUT}`);
  // The runner shares this process's one thread.
  const jobs = Number(flags.jobs ?? (command.length > 0 ? availableParallelism() : 1));
  if (!(Number.isInteger(jobs) && jobs > 0)) refuse("--jobs", flags.jobs, "a whole number from 1 up");
  if (flags.saveFailures !== undefined && !canWrite(flags.saveFailures)) {
    refuse("--save-failures", flags.saveFailures, "a file that can be written");
  }
  return { arch, bits, timeout, jobs };
}

function refuse(flag: string, text: string | undefined, expected: string): never {
  throw new CheckError(`${flag} takes ${expected}, not "${text}"`);
}

const option = (flag: string, value: string | undefined): string[] => (value === undefined ? [] : [flag, value]);

export function rerunCommand(arch: Architecture, name: string, command: readonly string[], flags: CheckFlags): string {
  const options = [
    "--arch",
    arch,
    ...option("--kernel", flags.kernel),
    ...option("--kernel-bits", flags.kernelBits),
    ...option("--timeout", flags.timeout),
    "--case",
    name,
  ];
  return shellLine(["threadarea", "check", ...options, ...(command.length > 0 ? ["--", ...command] : [])]);
}

export function shellLine(words: readonly string[]): string {
  return words.map((word) => (/^[\w@%+=:,./-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`)).join(" ");
}
