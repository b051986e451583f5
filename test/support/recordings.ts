import { readdirSync, readFileSync } from "node:fs";
import { basename, dirname, extname, join } from "node:path";
import { expect } from "vitest";
import { threadarea } from "./commands.js";
import { compile, TEST_FLAGS } from "./compile.js";

const folderOf = (source: string): string => join(dirname(source), "recordings");
const nameOf = (source: string): string => basename(source, extname(source));

/** What a program printed on a real kernel, such as `6.1-x86_64`. */
export const recording = (source: string, kernel: string): string =>
  readFileSync(join(folderOf(source), `${nameOf(source)}.${kernel}.txt`), "utf8");

/** Every kernel that a program has a recording from. */
export function recordedKernels(source: string) {
  const kernels = readdirSync(folderOf(source)).flatMap((file) => {
    const [, name, kernel, release, machine, option] = /^([^.]+)\.(([\d.]+)-(\w+)(?:-(.+))?)\.txt$/.exec(file) ?? [];
    return name === nameOf(source) ? [{ source, kernel, release, machine, option }] : [];
  });
  if (kernels.length === 0) throw new Error(`${source} has no recordings`);
  return kernels;
}

/** Requires `threadarea run ARGS` to succeed and print exactly this. */
export function expectOutput(args: readonly string[], expected: string): void {
  const { status, stdout, stderr } = threadarea(["run", "--timeout", "150", ...args]);
  expect(stdout).toBe(expected);
  expect([status, stderr]).toEqual([0, ""]);
}

/** Requires a program with a C library, built for `arch`, to print what it did on a real kernel. */
export function expectRecording(arch: string, source: string, kernel: string, options: readonly string[] = []): void {
  const program = compile(arch, source, TEST_FLAGS);
  // With a seed, time follows the instructions run, so a busy host cannot upset the cases that sleep.
  expectOutput(["--kernel", kernel.split("-")[0], "--seed", "1", ...options, program], recording(source, kernel));
}
