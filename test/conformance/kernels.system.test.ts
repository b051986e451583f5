import { spawnSync } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { KERNELS } from "../../scripts/record/kernels.js";
import { recordProbes } from "../../scripts/record/probes.js";
import { execute } from "../support/commands.js";
import { hasKernel } from "../support/real-linux.js";
import { checkJson, expectRecorded, namesWith, scratchFolder } from "./support.js";

const { folder } = scratchFolder();

test("the prebuilt probes are what their source compiles to", () => {
  expect(execute("guests/probes/build", [folder])).toMatchObject({ status: 0, stderr: "" });
  const prebuilt = "guests/probes/prebuilt";
  expect(readdirSync(folder)).toEqual(readdirSync(prebuilt));
  for (const name of readdirSync(prebuilt)) {
    expect(readFileSync(join(folder, name)).equals(readFileSync(join(prebuilt, name))), name).toBe(true);
  }
});

for (const boot of KERNELS.filter(({ option, suite }) => !option && !suite)) {
  test.runIf(hasKernel(boot.machine))(`a real ${boot.machine} kernel prints what was recorded`, async () => {
    expectRecorded(await recordProbes(boot));
  });
}

test.runIf(process.arch === "x64")("this machine's kernel fails no x86-64 case", () => {
  const { cases, passed, resembles } = checkJson(["--arch", "x86_64", "--", "env"]);
  expect(namesWith("fail", cases)).toEqual([]);
  expect(passed).toBeGreaterThan(20);
  expect(resembles).toContain("6.1");
});

// Only a real processor can confirm the cases that are written from the manual.
const runsI386 = process.arch === "x64" && spawnSync("guests/probes/prebuilt/i386", ["hello"]).status === 0;

test.runIf(runsI386)("this machine's processor makes the checks that QEMU leaves out", () => {
  const { cases, passed } = checkJson(["--arch", "i386", "--case", "limit-*", "--case", "far-call-*", "--", "env"]);
  expect(namesWith("fail", cases)).toEqual([]);
  expect(passed).toBeGreaterThan(0);
});
