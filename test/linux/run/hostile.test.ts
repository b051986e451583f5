import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { RunError, run } from "../../../src/linux/index.js";
import { mutationsOf } from "../../elf/mutations.js";
import { RUNNABLE } from "../../support/compile.js";
import { example, withCode } from "../../support/examples.js";

const HEADERS_SIZE = 220;

/** Runs each program, which may be refused or end in any way. Any other error is the runner's own crash. */
async function outcomesOf(programs, numRuns) {
  const outcomes = new Set();
  const options = {
    seed: 1,
    timeout: 0.05,
    maxMemory: 64 << 20,
    maxProcesses: 4,
    onCrash: (crash) => crash.core()?.read(0, 1 << 16),
  };
  const property = fc.asyncProperty(programs, async (program) => {
    try {
      outcomes.add((await run(program, options)).outcome);
    } catch (error) {
      if (!(error instanceof RunError) || error.status !== 126) throw error;
      outcomes.add("refused");
    }
  });
  await fc.assert(property, { seed: 243, numRuns, endOnFailure: true });
  return outcomes;
}

describe.each(RUNNABLE)("on %s the runner survives", (arch) => {
  test("mutated headers", async () => {
    expect(await outcomesOf(mutationsOf(example(arch), fc.nat(HEADERS_SIZE)), 40)).toContain("refused");
  });

  test("mutated code", async () => {
    expect(await outcomesOf(mutationsOf(example(arch), fc.integer({ min: HEADERS_SIZE, max: 1200 })), 20)).toContain(
      "killed",
    );
  });

  test("random code", async () => {
    const code = fc.noBias(fc.uint8Array({ minLength: 64, maxLength: 64 }));
    expect(
      await outcomesOf(
        code.map((bytes) => withCode(arch, bytes)),
        25,
      ),
    ).toContain("killed");
  });
});
