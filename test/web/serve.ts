import { spawn } from "node:child_process";
import { once } from "node:events";
import { resolve } from "node:path";
import { createInterface } from "node:readline";

/** Starts `threadarea web` on a free port, from what test/support/build.ts built. */
export async function serve() {
  const bin = process.env.THREADAREA_BIN as string;
  const server = spawn(process.execPath, [bin, "web", "--port", "0"], { stdio: ["ignore", "pipe", "ignore"] });
  const lines = createInterface(server.stdout);
  const [url] = await Promise.race([once(lines, "line"), once(lines, "close")]);
  if (!url) throw new Error("threadarea web printed no address");
  return { url, bin, site: resolve(bin, "../../web"), close: () => void server.kill() };
}
