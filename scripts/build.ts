import { bundleCli } from "./bundle-cli.js";

await bundleCli(process.argv[2] ?? "dist");
