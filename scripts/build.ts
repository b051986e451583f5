import { bundleCli } from "./bundle-cli.js";
import { bundleWeb } from "./bundle-web.js";
import { generateImages } from "./generate-images.js";
import { writeZstdWasm } from "./zstd-wasm.js";

const outDir = process.argv[2] ?? "dist";
generateImages();
writeZstdWasm();
writeZstdWasm(outDir);
await Promise.all([bundleCli(outDir), bundleWeb(outDir)]);
