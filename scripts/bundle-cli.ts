import { chmodSync } from "node:fs";
import { join } from "node:path";
import { build } from "esbuild";

/** Writes the `threadarea` command to `outDir/bin` and returns its path. */
export async function bundleCli(outDir: string): Promise<string> {
  const outfile = join(outDir, "bin", "threadarea.cjs");
  await build({
    entryPoints: ["src/cli/main.ts"],
    outfile,
    bundle: true,
    platform: "node",
    target: "node20",
    format: "cjs",
    external: ["koffi"],
    banner: { js: "#!/usr/bin/env node" },
    define: { "import.meta.url": "bundleUrl" },
    inject: ["scripts/bundle-url.ts"],
    logLevel: "warning",
  });
  chmodSync(outfile, 0o755);
  return outfile;
}
