// Writes src/cpu/generated: each CPU's interpreter as a TypeScript module, which every build and test imports as it is.

import { createHash } from "node:crypto";
import { existsSync, mkdirSync, readdirSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import type { FrontEnd, SavedImage } from "../src/cpu/ir/front-end.js";
import { describeM68k } from "../src/cpu/m68k/front-end.js";
import { describeMips } from "../src/cpu/mips/front-end.js";
import { buildImage } from "../src/cpu/runtime/image.js";
import { describeX86 } from "../src/cpu/x86/front-end.js";

/** By folder, and then by name. */
const FRONT_ENDS: Readonly<Record<string, Record<string, FrontEnd>>> = {
  x86: { x86: describeX86(false), x86_64: describeX86(true) },
  mips: { mips: describeMips(false), mipsel: describeMips(true) },
  m68k: { m68k: describeM68k() },
};

const SOURCE = fileURLToPath(new URL("../src/cpu", import.meta.url));
const GENERATED = "generated";

export const IMAGE_NAMES: readonly string[] = Object.values(FRONT_ENDS).flatMap(Object.keys);

/** Only those that are out of date. */
export function generateImages(): void {
  mkdirSync(join(SOURCE, GENERATED), { recursive: true });
  for (const [folder, frontEnds] of Object.entries(FRONT_ENDS)) {
    const digest = sourceDigest(folder);
    for (const [name, frontEnd] of Object.entries(frontEnds)) generate(name, `${name}-${digest}`, frontEnd);
  }
}

function generate(name: string, version: string, frontEnd: FrontEnd): void {
  const file = join(SOURCE, GENERATED, `${name}.ts`);
  if (existsSync(file) && readFileSync(file, "latin1").includes(`"${version}"`)) return;
  const { module, templates } = buildImage(frontEnd);
  const image: SavedImage = { version, module: toBase64(module), templates: toBase64(templates) };
  const type = "Readonly<Record<'version' | 'module' | 'templates', string>>";
  // Another build may be reading it.
  const partial = `${file}.${process.pid}`;
  writeFileSync(
    partial,
    `// By scripts/generate-images.ts.\nexport const IMAGE: ${type} = ${JSON.stringify(image)};\n`,
  );
  renameSync(partial, file);
}

function toBase64(bytes: Uint8Array): string {
  return Buffer.from(bytes).toString("base64");
}

/** Of all that a CPU's images and compiled code may depend on. */
function sourceDigest(cpuFolder: string): string {
  const hash = createHash("sha256");
  const unrelated = [GENERATED, ...Object.keys(FRONT_ENDS).filter((folder) => folder !== cpuFolder)];
  for (const path of readdirSync(SOURCE, { recursive: true, encoding: "utf8" }).sort()) {
    if (path.endsWith(".ts") && !unrelated.some((folder) => path.startsWith(folder)))
      hash.update(path).update(readFileSync(join(SOURCE, path)));
  }
  return hash.digest("hex").slice(0, 16);
}
