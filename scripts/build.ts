import { bundleCli } from "./bundle-cli.js";
import { bundleWeb } from "./bundle-web.js";
import { saveImagesInto } from "./saved-images.js";
import { writeZstdWasm } from "./zstd-wasm.js";

const outDir = process.argv[2] ?? "dist";
saveImagesInto(outDir);
writeZstdWasm();
writeZstdWasm(outDir);
await Promise.all([bundleCli(outDir), bundleWeb(outDir)]);
