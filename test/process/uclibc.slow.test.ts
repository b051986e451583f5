// uClibc-ng is compiled once for each machine, which takes a few minutes, and is then cached.
import { describe, expect, test } from "vitest";
import { qemuCore } from "../inspect/support/cores.js";
import { buildCrash, builds } from "../inspect/support/programs.js";
import { expectSpecifics, expectTruth, fileArguments, inspectJson } from "../inspect/support/truth.js";
import { readMessages } from "../support/read-messages.js";

// uClibc cannot link a PIE for m68k.
const cases = [
  ...builds(["mipsel", "m68k"], ["uClibc"], ["static", "dynamic"]),
  ...builds(["mipsel"], ["uClibc"], ["pie"]),
];

describe.each(cases)("$arch $linkage", (build) => {
  function inspect(program) {
    const built = buildCrash({ ...build, program });
    const { core, output } = qemuCore(build.arch, built);
    return { report: inspectJson(core, ...fileArguments(built)), output };
  }

  test("every thread's variables", async () => {
    await readMessages();
    const { report, output } = inspect("crash.c");
    expectTruth(report, output, { ...build, source: "inferred" });
    for (const { explanation } of report.threads) expect(explanation).toContain("uClibc's thread structure");
  });

  test("pthread keys", () => {
    const { report, output } = inspect("keys.c");
    expectSpecifics(report, output);
  });

  test("a program that starts no thread", () => {
    expect(inspect("alone.c").report.threads).toMatchObject([{ variables: { job: { value: 77 } } }]);
  });
});
