import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    globalSetup: "test/support/build-cli.ts",
    projects: [
      {
        test: { name: "unit", include: ["test/**/*.test.ts"], exclude: ["**/*.system.test.ts"], testTimeout: 30_000 },
      },
      {
        test: { name: "system", include: ["test/**/*.system.test.ts"], testTimeout: 180_000, hookTimeout: 300_000 },
      },
    ],
  },
});
