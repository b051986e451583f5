import { mkdirSync, symlinkSync } from "node:fs";
import { join, resolve } from "node:path";
import { expect } from "vitest";
import { execute, QUICK_ENV } from "./commands.js";
import { scratchFolder } from "./scratch.js";

/** Lets modules in `folder` import the package by its name. */
export function installFromSource(folder: string): void {
  mkdirSync(join(folder, "node_modules"));
  symlinkSync(process.env.THREADAREA_PACKAGE as string, join(folder, "node_modules/threadarea"));
}

/** Runs a module as if it lay in examples/, and gives its output. */
export function runModule(contents, args = []) {
  const folder = scratchFolder({ "main.mjs": contents, programs: { link: resolve("examples/programs") } });
  installFromSource(folder);
  const { status, stdout, stderr } = execute(process.execPath, [join(folder, "main.mjs"), ...args], { env: QUICK_ENV });
  expect({ status, stderr }).toEqual({ status: 0, stderr: "" });
  return stdout;
}
