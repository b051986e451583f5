import { bundleCli } from "./bundle-cli.js";
import { bundleWeb } from "./bundle-web.js";

const outDir = process.argv[2] ?? "dist";
await Promise.all([bundleCli(outDir), bundleWeb(outDir)]);
