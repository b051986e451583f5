import { execFileSync } from "node:child_process";
import { chmodSync, rmSync } from "node:fs";
import { resolve } from "node:path";
import { type BuildOptions, build } from "esbuild";

const FOR_NODE: BuildOptions = { bundle: true, platform: "node", target: "node20", format: "cjs", logLevel: "warning" };

/** Running these compiles the functions that most runs need. */
const WARM_UP_PROGRAMS = ["i386", "mipsel", "m68k"].map((arch) => `examples/programs/threads.${arch}`);

/** Writes the `threadarea` command to `outDir/bin` and returns its path. */
export async function bundleCli(outDir: string): Promise<string> {
  const [launcher, main, bytecode] = ["threadarea.cjs", "main.cjs", "main.bytecode"].map((name) =>
    resolve(outDir, "bin", name),
  );
  rmSync(bytecode, { force: true });
  await build({
    ...FOR_NODE,
    entryPoints: ["src/cli/main.ts"],
    outfile: main,
    external: ["koffi"],
    minifyWhitespace: true,
    minifySyntax: true,
    banner: { js: "(function (require, __filename) {" },
    footer: { js: "})" },
    supported: { "dynamic-import": false },
    define: { "import.meta.url": "bundleUrl" },
    inject: ["scripts/bundle-url.ts"],
  });
  await build({
    ...FOR_NODE,
    entryPoints: ["src/cli/launcher.ts"],
    outfile: launcher,
    banner: { js: "#!/usr/bin/env node" },
  });
  chmodSync(launcher, 0o755);
  for (const program of WARM_UP_PROGRAMS) {
    execFileSync(process.execPath, ["scripts/save-bytecode.cjs", launcher, bytecode, "run", program]);
  }
  return launcher;
}
