// Seeded random sets of libraries, with real dynamic linkers as the judges. linkers.slow.test.ts has many more.
import { expect, test } from "vitest";
import { compareFiles, compareProcesses } from "./support/compare.js";
import { titleOf } from "./support/platforms.js";

const SEED = 1;
const GLIBC_OUTCOMES = [
  "start",
  "initial-exec",
  "dynamic",
  "fits",
  "refused: room",
  "fix: tunable",
  "fix: preload",
  "fix: rebuild",
];
const MUSL_OUTCOMES = ["start", "dynamic", "fits", "refused: musl", "fix: preload", "fix: rebuild"];

for (const [platform, cases, outcomes] of [
  [{ arch: "x86_64" }, 60, [...GLIBC_OUTCOMES, "tlsdesc", "refused: alignment"]],
  [{ arch: "x86_64", libc: "musl" }, 20, MUSL_OUTCOMES],
  [{ arch: "mips" }, 15, GLIBC_OUTCOMES],
]) {
  test(`${titleOf(platform)}: offsets, verdicts and fixes from files`, () => {
    expect([...compareFiles(platform, SEED, cases)]).toEqual(expect.arrayContaining(outcomes));
  });

  test(`${titleOf(platform)}: the room that a process has left`, () => compareProcesses(platform, SEED, cases / 5));
}
