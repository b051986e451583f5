import { existsSync, readdirSync, readFileSync } from "node:fs";
import { createServer, type IncomingMessage, type ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import { extname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { complainer } from "./complain.js";
import { CONTENT_SECURITY_POLICY } from "./web-policy.js";

const FAILURE = 1;
const USAGE_ERROR = 2;
const complain = complainer("web");
const LOOPBACK = "127.0.0.1";

/** Any other name may be a stranger's, made to resolve to this machine. Any port will do: it may be forwarded. */
const LOOPBACK_HOST = /^(127\.0\.0\.1|localhost)(:\d+)?$/i;

const PLAIN_TEXT = "text/plain; charset=utf-8";
const TYPES: Readonly<Record<string, string>> = {
  ".html": "text/html; charset=utf-8",
  ".js": "text/javascript; charset=utf-8",
  ".css": "text/css; charset=utf-8",
  ".svg": "image/svg+xml",
};

const HEADERS = {
  "Content-Security-Policy": `${CONTENT_SECURITY_POLICY}; frame-ancestors 'none'`,
  "Cross-Origin-Opener-Policy": "same-origin",
  "Cross-Origin-Resource-Policy": "same-origin",
  "X-Content-Type-Options": "nosniff",
  "Referrer-Policy": "no-referrer",
  "Cache-Control": "no-cache",
  Allow: "GET, HEAD",
};

interface Content {
  readonly type: string;
  readonly body: Buffer | string;
}

export function webCommand({ port }: { port: string }): void {
  const folder = fileURLToPath(new URL("../web/", import.meta.url));
  if (!/^\d+$/.test(port) || Number(port) > 65535) {
    complain(`--port takes a number from 0 to 65535, not "${port}"`, USAGE_ERROR);
  } else if (!existsSync(join(folder, "index.html"))) {
    complain(`the page is missing from ${folder}; build it with npm run build`, FAILURE);
  } else {
    serve(readSite(folder), Number(port));
  }
}

/** Everything is read at the start, so no request ever reaches the file system. */
function readSite(folder: string): Map<string, Content> {
  const names = readdirSync(folder, { withFileTypes: true }).flatMap((entry) => (entry.isFile() ? entry.name : []));
  return new Map(
    names.map((name) => [
      `/${name}`,
      { type: TYPES[extname(name)] ?? PLAIN_TEXT, body: readFileSync(join(folder, name)) },
    ]),
  );
}

function serve(site: ReadonlyMap<string, Content>, port: number): void {
  const server = createServer((request: IncomingMessage, response: ServerResponse) => {
    const [status, { type, body }] = answer(site, request);
    response.writeHead(status, { ...HEADERS, "Content-Type": type, "Content-Length": Buffer.byteLength(body) });
    response.end(body);
  });
  server.on("error", ({ code, message }: NodeJS.ErrnoException) => {
    const problem = code === "EADDRINUSE" ? "is in use" : `cannot be opened (${code ?? message})`;
    complain(`port ${port} ${problem}; choose another with --port, or any free one with --port 0`, FAILURE);
  });
  server.listen(port, LOOPBACK, () => {
    process.stdout.write(`http://${LOOPBACK}:${(server.address() as AddressInfo).port}/\n`);
    process.stderr.write("Open that address in a browser. Ctrl-C stops the server.\n");
  });
}

function answer(site: ReadonlyMap<string, Content>, { method, url = "", headers }: IncomingMessage): [number, Content] {
  const refusal = (status: number, reason: string): [number, Content] => [
    status,
    { type: PLAIN_TEXT, body: `${reason}\n` },
  ];
  if (!LOOPBACK_HOST.test(headers.host ?? ""))
    return refusal(403, `This page is served only as ${LOOPBACK} or localhost.`);
  if (method !== "GET" && method !== "HEAD") return refusal(405, "This server takes nothing in.");
  const [path] = url.split("?");
  const content = site.get(path === "/" ? "/index.html" : path);
  return content ? [200, content] : refusal(404, "There is no such file.");
}
