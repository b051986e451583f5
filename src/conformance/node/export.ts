import { existsSync, mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expectationOf } from "../expectation.js";
import { type Case, CheckError, KERNEL_WIDTHS, type Suite } from "../suite.js";
import type { Installation } from "./installation.js";

export interface Selection {
  readonly suite: Suite;
  readonly cases: readonly Case[];
}

/** Writes a folder for each architecture. The script in it, guests/probes/run-exported, describes the layout. */
export function exportSuites(
  into: string,
  from: Installation,
  selections: readonly Selection[],
  release?: string,
): void {
  const taken = selections.map(({ suite }) => join(into, suite.arch)).find(existsSync);
  if (taken) throw new CheckError(`${taken} exists already; remove it or export to another folder`);

  for (const { suite, cases } of selections) {
    const folder = join(into, suite.arch);
    mkdirSync(folder, { recursive: true });
    from.copyProbe(suite.arch, join(folder, "probe"));
    writeFileSync(join(folder, "run"), from.read("probes/run-exported"), { mode: 0o755 });
    writeFileSync(join(folder, "cases"), cases.map(({ name, rule }) => `${name} ${rule}\n`).join(""));
    for (const bits of KERNEL_WIDTHS[suite.arch]) {
      mkdirSync(join(folder, `expected-${bits}`));
      for (const { name } of cases) {
        const expectation = expectationOf(suite, name, { bits, release });
        if (typeof expectation === "string") continue;
        for (const [index, { source, lines }] of [expectation, ...(expectation.alternatives ?? [])].entries()) {
          const file = index === 0 ? name : `${name}.${index}`;
          writeFileSync(join(folder, `expected-${bits}`, file), [`# From ${source}`, ...lines, ""].join("\n"));
        }
      }
    }
  }
}
