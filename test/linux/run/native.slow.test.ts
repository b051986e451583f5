import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { cachedFolder } from "../../support/cache.js";
import { threadarea } from "../../support/commands.js";
import { compile } from "../../support/compile.js";
import { IS_X86_64_HOST, runLikeNative } from "../../support/like-native.js";

const sourceOf = (name) => `test/linux/run/programs/${name}`;

function built(name, command) {
  const source = sourceOf(name);
  return cachedFolder([readFileSync(source, "utf8"), command("")], (folder) => {
    const [compiler, ...flags] = command(folder);
    execFileSync(compiler, [...flags, source]);
  });
}

const GIT = `
  export GIT_CONFIG_NOSYSTEM=1 GIT_{AUTHOR,COMMITTER}_{NAME=a,EMAIL=a@example.com,DATE=2020-01-01T00:00:00Z}
  git init -qb main; seq 5000 > numbers; git add numbers; git commit -qm First
  seq 2 5002 > numbers; git commit -qam Second; git gc -q; git fsck; git log -1 --stat -p`;

const PYTHON = `
import asyncio, ctypes, decimal, hashlib, json, math, sqlite3, subprocess, zlib
print(hashlib.sha256(zlib.compress(json.dumps(list(range(9999))).encode())).hexdigest())
print(decimal.Decimal(2).sqrt(), math.gcd(2**200, 6**90), ctypes.CDLL(None).abs(-3))
print(sqlite3.connect(":memory:").execute("select 6 * 7").fetchall(), subprocess.check_output(["echo", "child"]))
print(asyncio.run(asyncio.sleep(0.01, "awake")))`;

const NODE = `
  const { Worker } = require("worker_threads");
  let sum = 0;
  for (let i = 0; i < 3e6; i++) sum = (sum * 31 + Math.sqrt(i)) % 1e9;
  const packed = require("zlib").gunzipSync(require("zlib").gzipSync(JSON.stringify([...Array(999).keys()])));
  console.log(sum, 3n ** 99n, require("crypto").createHash("sha256").update(packed).digest("hex"), /(a+)b/.exec("caab")[1]);
  new Worker("require('worker_threads').parentPort.postMessage(6 * 7)", { eval: true }).on("message", (answer) => {
    require("fs").promises.readFile("file", "utf8").then((text) => console.log(answer, text));
  });`;

describe.runIf(IS_X86_64_HOST)("as on the host", { timeout: 900_000 }, () => {
  test("Rust", () => {
    runLikeNative([`${built("workers.rs", (folder) => ["/usr/bin/rustc", "-O", "--out-dir", folder])}/workers`]);
  });

  test("gcc builds the same program, which then runs", () => {
    const files = { "threads.c": readFileSync(sourceOf("threads.c"), "utf8") };
    runLikeNative(["sh", "-c", "gcc -O2 -w -pthread threads.c && sha256sum a.out && ./a.out"], { files });
  });

  test("git", () => runLikeNative(["bash", "-ec", GIT]));
  test("python3 with its modules in C", () => runLikeNative(["python3", "-c", PYTHON]));
  test("node", () => runLikeNative([process.execPath, "-e", NODE], { files: { file: "text" } }));

  test("java", () => {
    const classes = built("Workers.java", (folder) => ["javac", "-d", folder]);
    runLikeNative(["java", "-cp", classes, "Workers"], { options: ["--ro-dir", classes] });
  });

  test.each([
    ["overflow", /SUMMARY: AddressSanitizer: heap-buffer-overflow \S*sanitized.c:\d+ in main/],
    ["leak", /SUMMARY: AddressSanitizer: 2(16|40) byte\(s\) leaked/],
  ])("AddressSanitizer finds a program's %s", (mistake, summary) => {
    const program = compile("x86_64", sourceOf("sanitized.c"), ["-g", "-fsanitize=address", "-pthread"]);
    const { status, stderr } = threadarea(["run", program, mistake]);
    expect([status, stderr]).toEqual([1, expect.stringMatching(summary)]);
  });
});
