import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { homedir } from "node:os";
import { join, resolve } from "node:path";
import { build } from "esbuild";
import { bundleCli } from "../../scripts/bundle-cli.js";
import { bundleWeb } from "../../scripts/bundle-web.js";

/** Makes `outDir` a package with the real one's name and entry points for Node, far sooner than tsc would. */
async function bundleEntryPoints(outDir: string): Promise<void> {
  const { name, type, exports } = JSON.parse(readFileSync("package.json", "utf8"));
  const entries = Object.entries(exports).filter(([path]) => !path.endsWith(".json"));
  const targets = entries.map(([path, { node, ...plain }]) => [path, (node ?? plain).default]);
  await build({
    entryPoints: targets.map(([, file]) => file.replace("dist", "src").replace(/js$/, "ts")),
    outbase: "src",
    outdir: join(outDir, "dist"),
    bundle: true,
    splitting: true,
    packages: "external",
    format: "esm",
    platform: "node",
    target: "node20",
  });
  writeFileSync(join(outDir, "package.json"), JSON.stringify({ name, type, exports: Object.fromEntries(targets) }));
}

// Tests use what is built, as users do. Each run has its own copy, as deep in the tree as dist/.
export default async function setup() {
  const outDir = resolve(`.build-${process.pid}`);
  process.env.THREADAREA_PACKAGE = join(outDir, "package");
  // The user's own translations are left alone, but kernels take long to make.
  process.env.REAL_LINUX_CACHE ??= join(process.env.XDG_CACHE_HOME ?? join(homedir(), ".cache"), "real-linux");
  process.env.XDG_CACHE_HOME = join(outDir, "cache");
  [process.env.THREADAREA_BIN] = await Promise.all([
    bundleCli(outDir),
    bundleWeb(outDir),
    bundleEntryPoints(process.env.THREADAREA_PACKAGE),
  ]);
  return () => rmSync(outDir, { recursive: true, force: true });
}
