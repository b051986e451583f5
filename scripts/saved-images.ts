// Fills in src/cpu/*/saved-images.ts for a build.

import { createHash } from "node:crypto";
import { existsSync, mkdirSync, readdirSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import type { Plugin } from "esbuild";
import { m68k } from "../src/cpu/m68k/index.js";
import { mipsFrontEnd } from "../src/cpu/mips/index.js";
import type { FrontEnd } from "../src/cpu/translator/front-end.js";
import { buildImage } from "../src/cpu/translator/runtime-image.js";
import { x86, x86Wide } from "../src/cpu/x86/index.js";

const FRONT_ENDS: Readonly<Record<string, Record<string, FrontEnd>>> = {
  x86: { x86, x86Wide },
  mips: { mips: mipsFrontEnd(false), mipsel: mipsFrontEnd(true) },
  m68k: { m68k },
};

type EncodedImage = Record<"version" | "module" | "forms", string>;

const CPUS: readonly string[] = Object.keys(FRONT_ENDS);
const SAVED_IMAGES_FILE = /[\\/]cpu[\\/](\w+)[\\/]saved-images\.ts$/;

const SOURCE = fileURLToPath(new URL("../src/cpu", import.meta.url));
const CACHE = fileURLToPath(new URL("../node_modules/.cache/threadarea-images", import.meta.url));

/** The JavaScript to use in place of a file, if it is one of them. */
export function replacementFor(path: string): string | undefined {
  const cpu = SAVED_IMAGES_FILE.exec(path)?.[1];
  return cpu && savedImages(cpu);
}

/** The same for the command, which starts sooner if the images are files in its folder. This writes them there. */
export function replacementBeside(folder: string, path: string): string | undefined {
  const cpu = SAVED_IMAGES_FILE.exec(path)?.[1];
  if (!cpu) return undefined;
  const images = Object.entries(imagesOf(cpu)).map(([name, { version, module, forms }]) => {
    writeFileSync(join(folder, `${name}.wasm`), module, "base64");
    writeFileSync(join(folder, `${name}.forms`), forms, "base64");
    return `${name}: imageFiles("${name}", "${version}")`;
  });
  return `import { imageFiles } from "../../cli/image-files.js"; export const SAVED_IMAGES = { ${images} };`;
}

export const savedImagesPlugin: Plugin = {
  name: "saved-images",
  setup: (bundler) => bundler.onLoad({ filter: SAVED_IMAGES_FILE }, ({ path }) => ({ contents: replacementFor(path) })),
};

/** For the files that TypeScript compiles. */
export function saveImagesInto(outDir: string): void {
  for (const cpu of CPUS) {
    mkdirSync(join(outDir, "cpu", cpu), { recursive: true });
    writeFileSync(join(outDir, "cpu", cpu, "saved-images.js"), savedImages(cpu));
  }
}

function savedImages(cpu: string): string {
  return `export const SAVED_IMAGES = ${JSON.stringify(imagesOf(cpu))};\n`;
}

function imagesOf(cpu: string): Record<string, EncodedImage> {
  const digest = sourceDigest(cpu);
  const file = join(CACHE, `${cpu}-${digest}.json`);
  if (!existsSync(file)) {
    const images = Object.entries(FRONT_ENDS[cpu]).map(([name, frontEnd]) => [
      name,
      save(frontEnd, `${name}-${digest}`),
    ]);
    mkdirSync(CACHE, { recursive: true });
    writeFileSync(`${file}.${process.pid}`, JSON.stringify(Object.fromEntries(images)));
    renameSync(`${file}.${process.pid}`, file);
  }
  return JSON.parse(readFileSync(file, "utf8"));
}

function save(frontEnd: FrontEnd, version: string): EncodedImage {
  const { module, forms } = buildImage(frontEnd);
  return { version, module: Buffer.from(module).toString("base64"), forms: Buffer.from(forms).toString("base64") };
}

/** Of all that a CPU's images may depend on. */
function sourceDigest(cpu: string): string {
  const hash = createHash("sha256");
  const isElsewhere = (path: string): boolean => CPUS.some((other) => other !== cpu && path.startsWith(other));
  for (const path of readdirSync(SOURCE, { recursive: true, encoding: "utf8" }).sort()) {
    if (path.endsWith(".ts") && !isElsewhere(path)) hash.update(path).update(readFileSync(join(SOURCE, path)));
  }
  return hash.digest("hex").slice(0, 16);
}
