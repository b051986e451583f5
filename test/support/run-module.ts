import { mkdtempSync, rmSync, symlinkSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { buildSync } from "esbuild";
import { expect, onTestFinished } from "vitest";
import { execute } from "./commands.js";

const ENTRY_POINTS = {
  threadarea: resolve("src/area/index.ts"),
  "threadarea/run": resolve("src/linux/node/index.ts"),
  "threadarea/inspect": resolve("src/inspect/node/index.ts"),
};

/** Runs a module as if it lay in examples/, with the package's names standing for the source. Gives its output. */
export function runModule(contents, args = []) {
  const folder = mkdtempSync(join(tmpdir(), "threadarea-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  symlinkSync(resolve("examples/programs"), join(folder, "programs"));
  const outfile = join(folder, "main.mjs");
  buildSync({
    stdin: { contents, resolveDir: "." },
    alias: ENTRY_POINTS,
    outfile,
    bundle: true,
    format: "esm",
    platform: "node",
    target: "node20",
    // Some dependencies are CommonJS.
    banner: { js: 'const require = (await import("node:module")).createRequire(import.meta.url);' },
  });
  const { status, stdout, stderr } = execute(process.execPath, [outfile, ...args]);
  expect({ status, stderr }).toEqual({ status: 0, stderr: "" });
  return stdout;
}
