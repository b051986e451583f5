// Copies the zstd decoder's WebAssembly, unchanged, out of the zstddec package, which has no export for it.

import { mkdirSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { join } from "node:path";

export const ZSTD_PACKAGE = "node_modules/zstddec";
/** Every module starts with these bytes. */
const WASM_IN_BASE64 = /"AGFzbQ[\w+/=]+"/;

/** Writes the file that src/compression/zstd-wasm.d.ts declares, below `root`. */
export function writeZstdWasm(root = "src"): void {
  const read = (path: string): string => readFileSync(join(ZSTD_PACKAGE, path), "utf8");
  const literal = WASM_IN_BASE64.exec(read("dist/zstddec-stream.mjs"))?.[0];
  if (!literal) throw new Error(`${ZSTD_PACKAGE} no longer holds its WebAssembly in base64`);
  const folder = join(root, "compression");
  mkdirSync(folder, { recursive: true });
  // A build and a test run may be reading it meanwhile.
  const partial = join(folder, `zstd-wasm.js.${process.pid}`);
  writeFileSync(partial, `/* From zstddec.\n\n${read("LICENSE")}*/\nexport const ZSTD_WASM = ${literal};\n`);
  renameSync(partial, join(folder, "zstd-wasm.js"));
}
