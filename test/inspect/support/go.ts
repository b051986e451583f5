import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { expect } from "vitest";
import { readCoreFile } from "../../../src/process/node/targets.js";
import { cachedFolder } from "../../support/cache.js";
import { inspectJson } from "./truth.js";

const SOURCE = "test/inspect/programs/parked.go";

export function buildParked(goArch: string): string {
  const env = { ...process.env, GOOS: "linux", GOARCH: goArch, CGO_ENABLED: "0", GOCACHE: resolve(".cache/go/build") };
  const folder = cachedFolder([goArch, readFileSync(SOURCE, "utf8")], (into) => {
    execFileSync("go", ["build", "-o", join(into, "parked"), SOURCE], { env });
  });
  return join(folder, "parked");
}

/** A goroutine starts with the bounds of its stack, which must hold the address that it printed. */
export function expectGoroutines(exe: string, { core, output }) {
  const { threads, warnings } = inspectJson(core, "--exe", exe, "--var", "g");
  expect(warnings.filter((warning) => !warning.startsWith("matched by layout"))).toEqual([]);
  const told = Array.from(output.matchAll(/^stack (\d+) (\d+)$/gm), (match) => match.slice(1).map(Number));
  expect(told).toHaveLength(3);
  readCoreFile(core, ({ memory }) => {
    for (const [tid, address] of told) {
      const { g } = threads.find((thread) => thread.tid === tid).variables;
      expect(memory.word(g.value, 0)).toBeLessThan(address);
      expect(memory.word(g.value, 1)).toBeGreaterThan(address);
    }
  });
}
