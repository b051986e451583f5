import { execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import { chmodSync, mkdirSync, readFileSync, rmSync } from "node:fs";
import { relative, resolve, sep } from "node:path";
import commonjs from "@rollup/plugin-commonjs";
import json from "@rollup/plugin-json";
import { nodeResolve } from "@rollup/plugin-node-resolve";
import { build, transform } from "esbuild";
import { type Plugin, rollup } from "rollup";
import { HASH_LENGTH } from "../src/v8/bytecode.js";

/**
 * The first that matches names a module's chunk, and Rollup places the rest. Each file costs a run some start-up time, so
 * there are few. The launcher loads the lazy ones on first use.
 */
const CHUNKS: Readonly<Record<string, RegExp>> = {
  "lazy-compiler": /^cpu\/compiler\//,
  // The command has its images ready made.
  "lazy-generator": /^cpu\/(runtime\/(image|top-level)|slow-path\/handlers|interpreter\/(?!templates\/format))/,
  "lazy-cores": /^linux\/run\/(core\/|snapshot)/,
  x86: /^(cpu|linux\/arch)\/x86\//,
  mips: /^(cpu|linux\/arch)\/mips\//,
  m68k: /^(cpu|linux\/arch)\/m68k\//,
  runner: /^(cpu\/|linux\/|v8\/|cli\/(run|say|write-core|signals|shipped-files)\.ts)/,
  basics: /^(area\/|text\/|elf\/)/,
};

function chunkOf(id: string): string | undefined {
  const path = relative("src", id).replaceAll(sep, "/");
  const image = /^cpu\/generated\/(\w+)/.exec(path)?.[1];
  if (image) return `lazy-image-${image}`;
  return Object.keys(CHUNKS).find((name) => CHUNKS[name].test(path));
}

/** Whether an ordinary `run` may load a chunk. */
function isForRun(chunk: string = ""): boolean {
  return chunk === "main" || chunk.startsWith("lazy-image-") || (chunk in CHUNKS && chunk !== "lazy-generator");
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

/** Gives a chunk the form that the launcher expects: one function, and then a hash that names its bytecode. */
function wrap(code: string): string {
  const hash = createHash("sha256").update(code).digest("hex").slice(0, HASH_LENGTH);
  return `(function (exports, require, __dirname, __filename) {${code}})\n// ${hash}`;
}

const typescript: Plugin = {
  name: "typescript",
  transform: async (code, id) =>
    id.endsWith(".ts") ? (await transform(code, { loader: "ts", tsconfigRaw })).code : null,
  renderChunk: async (code) => wrap(await minify(code)),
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
      typescript,
      nodeResolve({ exportConditions: ["node"], extensions: [".js", ".ts"] }),
      ...[commonjs, json].map((plugin) => (plugin as unknown as () => Plugin)()),
    ],
    onwarn: (warning, warn) => String(warning.code).startsWith("CIRCULAR_") || warn(warning),
  });
  const { output } = await bundle.write({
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
  const precompiled = output.flatMap(({ name, fileName }) => (isForRun(name) ? fileName : []));
  execFileSync(process.execPath, ["--import", "tsx", "scripts/precompile.ts", dir, ...precompiled]);
  return launcher;
}
