// Runs the commands that the README and the guide show. docs/development.md describes how to write them.

import { execFile } from "node:child_process";
import { cpSync, readFileSync, symlinkSync } from "node:fs";
import { delimiter, join, resolve } from "node:path";
import { promisify } from "node:util";
import { expect } from "vitest";
import { QUICK_ENV } from "../support/commands.js";
import { debianRoot } from "../support/debian.js";
import { installFromSource } from "../support/run-module.js";
import { scratchFolder } from "../support/scratch.js";

interface Step {
  readonly command: string;
  readonly output: string;
}

export interface Section {
  readonly title: string;
  readonly files: Record<string, string>;
  readonly steps: readonly Step[];
  readonly isSlow: boolean;
  readonly addressesVary: boolean;
}

const BLOCK = /^```(.*)\n((?:.*\n)*?)```$/gm;
const STEP = /^\$ ((?:.*\\\n)*.*)\n((?:(?!\$ ).*\n)*)/gm;
const SEPARATOR = "\n-- ended with status ";

/** The sections of a page that show commands. */
export function sectionsOf(markdown: string): Section[] {
  const sections = markdown.split(/^(?=## )/m).map((text) => {
    const blocks = [...text.matchAll(BLOCK)].map(([, info, body]) => ({ info, body }));
    const notes = /<!-- test: (.*?) -->/.exec(text)?.[1].split(", ") ?? [];
    const named = blocks.flatMap(({ info, body }) => [...info.matchAll(/file=(\S+)/g)].map(([, name]) => [name, body]));
    const steps = blocks
      .filter(({ info }) => info === "console")
      .flatMap(({ body }) => [...body.matchAll(STEP)].map(([, command, output]) => ({ command, output })));
    return {
      title: text.split("\n", 1)[0].replace(/^#+ /, ""),
      files: Object.fromEntries(named),
      steps,
      isSlow: notes.includes("slow"),
      addressesVary: notes.includes("addresses vary"),
    };
  });
  return sections.filter(({ steps }) => steps.length > 0);
}

export const SECTIONS = ["README.md", "docs/guide.md"].flatMap((page) =>
  sectionsOf(readFileSync(page, "utf8")).map((section) => ({ ...section, page })),
);

/** In what a page shows, `...` stands for any text in a line, or on a line of its own for any lines. */
export function shows(shown: string, actual: string, addressesVary = false): boolean {
  const plain = (text: string): string => (addressesVary ? text.replace(/0x[\da-f]{5,}/g, "0x") : text);
  const pattern = plain(shown)
    .replace(/[$()*+.?[\\\]^{|}]/g, "\\$&")
    .replace(/^ *(\\\.){3}\n/gm, "(?:.*\\n)*?")
    .replace(/(\\\.){3}/g, ".*");
  return new RegExp(`^${pattern}$`).test(plain(actual));
}

/** Runs a section in one shell, in a folder that looks like a checkout, and requires the output and statuses shown. */
export async function expectSection({ files, steps, addressesVary }: Section): Promise<void> {
  const cwd = scratchFolder(files);
  for (const name of ["guests", "tools"]) symlinkSync(resolve(name), join(cwd, name));
  cpSync("examples", join(cwd, "examples"), { recursive: true });
  const bin = scratchFolder();
  symlinkSync(process.env.THREADAREA_BIN as string, join(bin, "threadarea"));
  if (steps.some(({ command }) => command.startsWith("node "))) installFromSource(cwd);

  const script = steps.map(({ command }) => `${withCachedSysroot(command)}\necho "${SEPARATOR}$?"`).join("\n");
  const env = { ...QUICK_ENV, PATH: `${bin}${delimiter}${process.env.PATH}` };
  const { stdout } = await promisify(execFile)("bash", ["-c", `exec </dev/null 2>&1\n${script}`], { cwd, env });

  const results = stdout.split(new RegExp(`${SEPARATOR}(\\d+)\n`));
  for (const [index, { command, output }] of steps.entries()) {
    const [actual, status] = results.slice(2 * index);
    if (!shows(output, actual, addressesVary)) expect(actual, command).toBe(output);
    expect(status, command).toBe(/# exits with (\d+)$/.exec(command)?.[1] ?? "0");
  }
}

/** The cache holds what the tool made the first time, which saves a download on every later run. */
function withCachedSysroot(command: string): string {
  const match = /^tools\/make-sysroot (?:--suite (\S+) )?(\S+) (\S+) ([^#]+)/.exec(command.replaceAll("\\\n", ""));
  if (!match) return command;
  const [, suite, arch, folder, packages] = match;
  return `cp -a '${debianRoot(arch, packages.trim().split(/\s+/), suite)}' ${folder}`;
}
