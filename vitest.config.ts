import { defineConfig } from "vitest/config";
import { BaseSequencer, type TestSpecification } from "vitest/node";
import { generateImages } from "./scripts/generate-images.js";
import { writeZstdWasm } from "./scripts/zstd-wasm.js";

generateImages();
writeZstdWasm();

const SYSTEM_TESTS = "test/**/*.system.test.ts";
const SLOW_TESTS = "test/**/*.slow.test.ts";
const setupFiles = "test/support/yield-between-tests.ts";

/** Short files that run for long. With no timings Vitest goes by size, and would end with one of these on one core. */
const START_FIRST = /\/(install|kernels|go|firefox)\.system\.test\.ts$/;

class LongestFirst extends BaseSequencer {
  override async sort(files: TestSpecification[]): Promise<TestSpecification[]> {
    const rank = ({ moduleId }: TestSpecification): number => (START_FIRST.test(moduleId) ? 0 : 1);
    return (await super.sort(files)).sort((a, b) => rank(a) - rank(b));
  }
}

export default defineConfig({
  test: {
    globalSetup: "test/support/build.ts",
    maxWorkers: "100%",
    sequence: { sequencer: LongestFirst },
    projects: [
      {
        test: {
          name: "unit",
          include: ["test/**/*.test.ts"],
          exclude: [SYSTEM_TESTS, SLOW_TESTS],
          setupFiles,
          testTimeout: 60_000,
        },
      },
      {
        test: { name: "system", include: [SYSTEM_TESTS], setupFiles, testTimeout: 180_000, hookTimeout: 300_000 },
      },
      {
        test: {
          name: "slow",
          include: [SLOW_TESTS],
          setupFiles,
          env: { YIELD_MS: "1000" },
          testTimeout: 1_800_000,
          hookTimeout: 1_800_000,
        },
      },
    ],
  },
});
