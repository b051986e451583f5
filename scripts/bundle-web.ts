import { copyFileSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { build } from "esbuild";
import { CONTENT_SECURITY_POLICY } from "../src/cli/web-policy.js";
import { ZSTD_PACKAGE } from "./zstd-wasm.js";

/** Writes the page to `outDir/web` and returns that folder. Its files refer to each other by relative paths alone. */
export async function bundleWeb(outDir: string): Promise<string> {
  const outdir = join(outDir, "web");
  const { metafile } = await build({
    entryPoints: {
      page: "web/main.tsx",
      worker: "web/worker/main.ts",
      "layout-worker": "web/layout/worker.ts",
      style: "web/styles/index.css",
    },
    outdir,
    bundle: true,
    minify: true,
    target: "es2022",
    loader: { ".x86_64": "binary", ".i386": "binary", ".mips": "binary", ".m68k": "binary" },
    metafile: true,
    logLevel: "warning",
  });
  const page = readFileSync("web/index.html", "utf8").replace("%POLICY%", CONTENT_SECURITY_POLICY);
  writeFileSync(join(outdir, "index.html"), page);
  copyFileSync("web/icon.svg", join(outdir, "icon.svg"));
  writeFileSync(join(outdir, "licenses.txt"), licenses([...Object.keys(metafile.inputs), ZSTD_PACKAGE]));
  return outdir;
}

/** The notices of the packages that were bundled. */
function licenses(inputs: readonly string[]): string {
  const folders = new Set(inputs.flatMap((path) => /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(path) ?? []));
  const notices = [...folders].map((folder) => {
    const file = readdirSync(folder).find((name) => /^licen[cs]e/i.test(name));
    if (!file) throw new Error(`${folder} has no licence file`);
    return `${folder.split("node_modules/").at(-1)}\n\n${readFileSync(join(folder, file), "utf8")}`;
  });
  return [`threadarea\n\n${readFileSync("LICENSE", "utf8")}`, ...notices].join("\n\n");
}
