import { rmSync } from "node:fs";
import { resolve } from "node:path";
import { bundleCli } from "../../scripts/bundle-cli.js";

// Tests run the bundled command, as users do. Each run has its own copy, as deep in the tree as dist/.
export default async function setup() {
  const outDir = resolve(`.build-${process.pid}`);
  process.env.THREADAREA_BIN = await bundleCli(outDir);
  return () => rmSync(outDir, { recursive: true, force: true });
}
