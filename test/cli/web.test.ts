import { readFileSync } from "node:fs";
import { request } from "node:http";
import { join } from "node:path";
import { afterAll, beforeAll, expect, test } from "vitest";
import { execute, threadarea } from "../support/commands.js";
import { serve } from "../web/serve.js";

let server;
beforeAll(async () => {
  server = await serve();
}, 60_000);
afterAll(() => server?.close());

/** Unlike fetch, this sends the path and the Host header as they are given. */
function ask(path, options = {}) {
  const { hostname, port } = new URL(server.url);
  return new Promise((resolve, reject) => {
    request({ hostname, port, path, ...options }, async (response) => {
      const body = Buffer.concat(await response.toArray()).toString();
      resolve({ status: response.statusCode, headers: response.headers, body });
    })
      .on("error", reject)
      .end();
  });
}

test("it listens on loopback and serves the built files with their types", async () => {
  expect(server.url).toMatch(/^http:\/\/127\.0\.0\.1:\d+\/$/);
  const types = { "index.html": "text/html", "worker.js": "text/javascript", "style.css": "text/css" };
  for (const [name, type] of Object.entries(types)) {
    const { status, headers, body } = await ask(`/${name}?ignored`);
    expect([status, headers["content-type"].split(";")[0]]).toEqual([200, type]);
    expect(body).toBe(readFileSync(join(server.site, name), "utf8"));
  }
  expect((await ask("/")).body).toContain("<title>threadarea</title>");
  expect(await ask("/", { method: "HEAD" })).toMatchObject({ status: 200, body: "" });
});

test("the policy allows no connection, and is in the page too for other hosts", async () => {
  const { headers, body } = await ask("/");
  const policy = headers["content-security-policy"];
  expect(policy).toMatch(/^default-src 'none';/);
  expect(policy).not.toMatch(/connect-src|'unsafe-|\*|http/);
  expect(body).toContain(policy.replace("; frame-ancestors 'none'", ""));
  expect((await ask("/worker.js")).headers["content-security-policy"]).toBe(policy);
});

test.each([
  "/../bin/threadarea.cjs",
  "/%2e%2e/bin/threadarea.cjs",
  "/..\\bin\\threadarea.cjs",
  "//",
  "/%",
  "/__proto__",
])("%s is not found", async (path) => expect((await ask(path)).status).toBe(404));

test("only loopback names and reading methods are answered", async () => {
  const statusFor = async (host) => (await ask("/", { headers: { host } })).status;
  expect(await statusFor("localhost:9000")).toBe(200);
  expect(await statusFor("stranger.example")).toBe(403);
  expect(await statusFor("localhost.stranger.example")).toBe(403);
  expect((await ask("/", { method: "POST" })).status).toBe(405);
});

test("a port that is taken, or is no port, gets one line", () => {
  const { port } = new URL(server.url);
  expect(execute(process.execPath, [server.bin, "web", "--port", port])).toMatchObject({
    status: 1,
    stdout: "",
    stderr: `threadarea web: port ${port} is in use; choose another with --port, or any free one with --port 0\n`,
  });
  for (const bad of ["65536", "80x", ""]) {
    const stderr = `threadarea web: --port takes a number from 0 to 65535, not "${bad}"\n`;
    expect(threadarea(["web", "--port", bad])).toMatchObject({ status: 2, stderr });
  }
});

test("the notices of bundled packages are served", async () => {
  const { body } = await ask("/licenses.txt");
  for (const name of ["preact", "diff", "pako", "@noble/hashes", "zstddec"]) expect(body).toContain(`\n${name}\n`);
});
