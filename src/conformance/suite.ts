import { classicRecordings } from "./classic.js";
import { parseRecording, type Recording } from "./recording.js";

export type Bits = 32 | 64;

/** The widths of kernel that can run each kind of probe. The first is assumed if the target does not show its own. */
export const KERNEL_WIDTHS = {
  i386: [64, 32],
  x86_64: [64],
  mips: [32, 64],
  mipsel: [32, 64],
  m68k: [32],
} as const satisfies Record<string, readonly Bits[]>;

export type Architecture = keyof typeof KERNEL_WIDTHS;
export const ARCHITECTURES = Object.keys(KERNEL_WIDTHS) as Architecture[];

/** No result of a MIPS case depends on byte order, so each order may use the other's recordings after its own. */
export const OTHER_BYTE_ORDER: Partial<Record<Architecture, Architecture>> = { mips: "mipsel", mipsel: "mips" };

export interface Case {
  readonly name: string;
  /** What Linux does, in a sentence. */
  readonly rule: string;
}

export interface Suite {
  readonly arch: Architecture;
  readonly cases: readonly Case[];
  readonly recordings: readonly Recording[];
}

/** Reads the package's `guests` folder. */
export interface SuiteFiles {
  list(folder: string): string[];
  read(path: string): string;
}

/** No grading was possible. The message is one line that names the cause. */
export class CheckError extends Error {}

export function loadCases(arch: Architecture, files: SuiteFiles): Case[] {
  const lines = files.read(`probes/prebuilt/${arch}.cases`).matchAll(/^(\S+) (.+)$/gm);
  return [...lines].map(([, name, rule]) => ({ name, rule })).sort((a, b) => (a.name < b.name ? -1 : 1));
}

export function loadSuite(arch: Architecture, files: SuiteFiles): Suite {
  const names = files.list("probes/recordings").sort((a, b) => a.length - b.length); // Plain boots first
  const current = [arch, OTHER_BYTE_ORDER[arch]]
    .flatMap((probe) => names.filter((name) => name.split(".")[0] === probe))
    .map((name) => parseRecording(files.read(`probes/recordings/${name}`)));
  return { arch, cases: loadCases(arch, files), recordings: [...current, ...classicRecordings(arch, current, files)] };
}

/** The cases that match any of the patterns, in which `*` stands for any text. No pattern means all. */
export function selectCases({ arch, cases }: Suite, patterns: readonly string[]): readonly Case[] {
  if (patterns.length === 0) return cases;
  const chosen = patterns.flatMap((pattern) => {
    const literals = pattern.split(/\*+/).map((literal) => literal.replace(/\W/g, "\\$&"));
    const expression = new RegExp(`^${literals.join(".*")}$`, "i");
    const matches = cases.filter(({ name }) => expression.test(name));
    if (matches.length === 0) throw new CheckError(`no ${arch} case matches "${pattern}"; --list shows their names`);
    return matches;
  });
  return cases.filter((one) => chosen.includes(one));
}
