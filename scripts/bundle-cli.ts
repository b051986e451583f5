import { execFileSync } from "node:child_process";
import { chmodSync, mkdirSync, readFileSync, rmSync } from "node:fs";
import { resolve } from "node:path";
import commonjs from "@rollup/plugin-commonjs";
import json from "@rollup/plugin-json";
import { nodeResolve } from "@rollup/plugin-node-resolve";
import { build, transform } from "esbuild";
import { type Plugin, rollup } from "rollup";
import { replacementBeside } from "./saved-images.js";

/** Running these compiles the functions that most runs need. */
const WARM_UP_PROGRAMS = ["x86_64", "i386", "mipsel", "m68k"].map((arch) => `examples/programs/threads.${arch}`);

const tsconfigRaw = readFileSync("tsconfig.json", "utf8");

const typescript: Plugin = {
  name: "typescript",
  transform: async (code, id) =>
    id.endsWith(".ts") ? (await transform(code, { loader: "ts", tsconfigRaw })).code : null,
  renderChunk: async (code) => (await transform(code, { minifyWhitespace: true })).code,
};

/** Commander loads child_process, and most of Node's networking with it, for a kind of subcommand that we do not have. */
const leanCommander: Plugin = {
  name: "lean-commander",
  transform: (code, id) =>
    id.includes("/commander/") ? code.replace("require('node:child_process')", "undefined") : null,
};

/** Writes the `threadarea` command to `outDir/bin`, in chunks that load on demand, and returns its path. */
export async function bundleCli(outDir: string): Promise<string> {
  const dir = resolve(outDir, "bin");
  const launcher = resolve(dir, "threadarea.cjs");
  rmSync(dir, { recursive: true, force: true });
  mkdirSync(dir, { recursive: true });
  const bundle = await rollup({
    input: "src/cli/main.ts",
    external: [/^node:/, "koffi"],
    // The plugins' typings describe their CommonJS builds.
    plugins: [
      leanCommander,
      { name: "saved-images", load: (id) => replacementBeside(dir, id) },
      typescript,
      nodeResolve({ exportConditions: ["node"], extensions: [".js", ".ts"] }),
      ...[commonjs, json].map((plugin) => (plugin as unknown as () => Plugin)()),
    ],
    onwarn: (warning, warn) => warning.code === "CIRCULAR_DEPENDENCY" || warn(warning),
  });
  await bundle.write({
    dir,
    format: "cjs",
    dynamicImportInCjs: false,
    entryFileNames: "[name].cjs",
    chunkFileNames: "[name].cjs",
  });
  await build({
    entryPoints: ["src/cli/launcher.ts"],
    outfile: launcher,
    bundle: true,
    platform: "node",
    banner: { js: "#!/usr/bin/env node" },
  });
  chmodSync(launcher, 0o755);
  execFileSync(process.execPath, ["--import", "tsx", "scripts/save-machine-code.ts", dir]);
  for (const program of WARM_UP_PROGRAMS) {
    execFileSync(process.execPath, ["scripts/save-bytecode.cjs", launcher, "run", "--no-cache", program]);
  }
  return launcher;
}
