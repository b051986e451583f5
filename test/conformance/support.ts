import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, expect } from "vitest";
import { Installation } from "../../src/conformance/node/installation.js";
import { parseRecording } from "../../src/conformance/recording.js";
import { loadSuite } from "../../src/conformance/suite.js";
import { threadarea } from "../support/commands.js";

export const installation = new Installation("guests");

export const suiteOf = (arch) => loadSuite(arch, installation);

/** A generous limit, since the tests share the machine. A later --timeout replaces it. */
export const check = (args, options = {}) => threadarea(["check", "--timeout", "50", ...args], options);

export function checkJson(args) {
  const { status, stdout, stderr } = check(["--json", ...args]);
  if (stdout === "") throw new Error(stderr);
  return { status, ...JSON.parse(stdout) };
}

export const namesWith = (status, cases) => cases.filter((one) => one.status === status).map(({ name }) => name);

/** A folder that lasts for one test file. */
export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), "threadarea check-"));
  afterAll(() => rmSync(folder, { recursive: true, force: true }));
  const write = (name, contents) => {
    writeFileSync(join(folder, name), contents);
    return join(folder, name);
  };
  return { folder, write };
}

/** Requires what a kernel has just printed to be what the files hold. */
export function expectRecorded(recordings) {
  for (const [path, { results }] of recordings) {
    expect(results, path).toEqual(parseRecording(readFileSync(path, "utf8")).results);
  }
}
