import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { resolve } from "node:path";
import { createInterface } from "node:readline";
import { bundleCli } from "../../scripts/bundle-cli.js";
import { bundleWeb } from "../../scripts/bundle-web.js";

/** Builds the command and the page into a folder of their own, and starts `threadarea web` there on a free port. */
export async function serve() {
  const outDir = mkdtempSync(resolve(".build-web-"));
  const [bin, site] = await Promise.all([bundleCli(outDir), bundleWeb(outDir)]);
  const server = spawn(process.execPath, [bin, "web", "--port", "0"], { stdio: ["ignore", "pipe", "ignore"] });
  const lines = createInterface(server.stdout);
  const [url] = await Promise.race([once(lines, "line"), once(lines, "close")]);
  if (!url) throw new Error("threadarea web printed no address");
  const close = () => {
    server.kill();
    rmSync(outDir, { recursive: true });
  };
  return { url, bin, site, close };
}
