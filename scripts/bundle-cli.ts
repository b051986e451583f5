import { execFileSync, spawnSync } from "node:child_process";
import { chmodSync, mkdirSync, readFileSync, rmSync } from "node:fs";
import { relative, resolve, sep } from "node:path";
import commonjs from "@rollup/plugin-commonjs";
import json from "@rollup/plugin-json";
import { nodeResolve } from "@rollup/plugin-node-resolve";
import { build, transform } from "esbuild";
import { type Plugin, rollup } from "rollup";
import { LAZY_PREFIX } from "../src/cli/chunk-names.js";
import { replacementBeside } from "./saved-images.js";

/** Running these compiles the functions that most runs need. */
const WARM_UP_PROGRAMS = ["x86_64", "i386", "mipsel", "m68k"].map((arch) => `examples/programs/threads.${arch}`);

/** So does this, for programs with a C library, where the host is one whose own programs can be run. */
const WARM_UP_ON_HOST = ["/bin/sh", "-c", "/bin/true; echo"];

/** By name, the first that matches. Each file costs a run some start-up time, so there are few. Rollup places the rest. */
const CHUNKS: Readonly<Record<string, RegExp>> = {
  [`${LAZY_PREFIX}compiler`]: /^cpu\/translator\/compiler\//,
  // The command has its images ready made.
  [`${LAZY_PREFIX}images`]:
    /^cpu\/translator\/(runtime-image|top-level|careful\/handlers|interpreter\/(decoder|loop|single-step)|forms\/(?!format))/,
  [`${LAZY_PREFIX}cores`]: /^linux\/run\/(core\/|snapshot)/,
  x86: /^(cpu|linux\/arch)\/x86\//,
  mips: /^(cpu|linux\/arch)\/mips\//,
  m68k: /^(cpu|linux\/arch)\/m68k\//,
  runner: /^(cpu\/|linux\/|cli\/(run|say|write-core|signals|engine|image-files)\.ts)/,
  basics: /^(area\/|text\/)/,
};

function chunkOf(id: string): string | undefined {
  const path = relative("src", id).replaceAll(sep, "/");
  return Object.keys(CHUNKS).find((name) => CHUNKS[name].test(path));
}

const tsconfigRaw = readFileSync("tsconfig.json", "utf8");

/** Short names load sooner, but a profile needs the real ones. */
const KEEPS_NAMES = Boolean(process.env.THREADAREA_KEEP_NAMES);
/** Node prints the whole line of an uncaught error. */
const LONGEST_LINE = 400;

async function minify(code: string): Promise<string> {
  const minified = await transform(code, {
    minifyWhitespace: true,
    minifySyntax: true,
    minifyIdentifiers: !KEEPS_NAMES,
    format: "cjs",
    legalComments: "none",
    lineLimit: LONGEST_LINE,
  });
  return minified.code;
}

const typescript: Plugin = {
  name: "typescript",
  transform: async (code, id) =>
    id.endsWith(".ts") ? (await transform(code, { loader: "ts", tsconfigRaw })).code : null,
  // In the form that the launcher expects.
  renderChunk: async (code) => `(function (exports, require, __dirname, __filename) {${await minify(code)}})`,
};

/** Commander loads child_process, and most of Node's networking with it, for a kind of subcommand that we do not have. */
const leanCommander: Plugin = {
  name: "lean-commander",
  transform: (code, id) =>
    id.includes("/commander/")
      ? code
          .replace("require('node:child_process')", "undefined")
          .replace("require('node:process')", "globalThis.process")
      : null,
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
    onwarn: (warning, warn) => String(warning.code).startsWith("CIRCULAR_") || warn(warning),
  });
  await bundle.write({
    dir,
    format: "cjs",
    dynamicImportInCjs: false,
    entryFileNames: "[name].cjs",
    chunkFileNames: "[name].cjs",
    manualChunks: chunkOf,
    onlyExplicitManualChunks: true,
    hoistTransitiveImports: false,
  });
  await build({
    entryPoints: ["src/cli/launcher.ts"],
    outfile: launcher,
    bundle: true,
    platform: "node",
    banner: { js: "#!/usr/bin/env node" },
  });
  chmodSync(launcher, 0o755);
  const warmUp = ["scripts/save-bytecode.cjs", launcher, "run", "--no-cache"];
  spawnSync(process.execPath, [...warmUp, ...WARM_UP_ON_HOST]);
  for (const program of WARM_UP_PROGRAMS) execFileSync(process.execPath, [...warmUp, program]);
  execFileSync(process.execPath, ["--import", "tsx", "scripts/save-tuned-code.ts", dir]);
  return launcher;
}
