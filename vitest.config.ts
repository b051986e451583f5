import { defineConfig } from "vitest/config";

const SYSTEM_TESTS = "test/**/*.system.test.ts";
const setupFiles = "test/support/yield-between-tests.ts";

export default defineConfig({
  test: {
    globalSetup: "test/support/build-cli.ts",
    maxWorkers: "100%",
    projects: [
      {
        test: {
          name: "unit",
          include: ["test/**/*.test.ts"],
          exclude: [SYSTEM_TESTS],
          setupFiles,
          testTimeout: 60_000,
        },
      },
      { test: { name: "system", include: [SYSTEM_TESTS], setupFiles, testTimeout: 180_000, hookTimeout: 300_000 } },
    ],
  },
});
