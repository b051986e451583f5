import { execFile } from "node:child_process";
import fs from "node:fs";
import { basename, join } from "node:path";
import { promisify } from "node:util";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { CacheFolder, userCacheHome } from "../../../src/linux/node/cache-folder.js";
import { run } from "../../../src/linux/node/index.js";
import { QUICK_ENV, threadarea } from "../../support/commands.js";
import { withCode } from "../../support/examples.js";
import { scratchFolder } from "../../support/scratch.js";

const FOLDER = "threadarea-translations";

const PAST_THE_HEADERS = new Array(140).fill(0x90);

/** An i386 program that adds `step` to EBX 100,003 times and exits with it. Its headers do not depend on `step`. */
// biome-ignore format: machine code
const adding = (step) =>
  withCode("i386", [
    ...PAST_THE_HEADERS, 0xb9, 0xa3, 0x86, 1, 0, 0x31, 0xdb, 0x83, 0xc3, step, 0x49, 0x75, 0xfa, 0xb8, 1, 0, 0, 0, 0xcd, 0x80,
  ]);
const sum = (step) => (100_003 * step) % 256;

function setUp() {
  const home = scratchFolder();
  const env = { ...QUICK_ENV, XDG_CACHE_HOME: home };
  const program = (step) => {
    fs.writeFileSync(join(home, `add${step}`), adding(step), { mode: 0o755 });
    return join(home, `add${step}`);
  };
  const add = (step, ...flags) => {
    const { status, stderr } = threadarea(["run", ...flags, program(step)], { env });
    expect([status, stderr]).toEqual([sum(step), ""]);
  };
  const folder = join(home, FOLDER);
  const files = () => fs.readdirSync(folder).map((name) => join(folder, name));
  return { home, env, folder, files, program, add };
}

describe("the command", () => {
  test("keeps code where only the user can read it, and a second run compiles nothing more", () => {
    const { folder, files, add } = setUp();
    add(3);
    const [file] = files();
    expect([folder, file].map((path) => fs.statSync(path).mode & 0o777)).toEqual([0o700, 0o600]);
    const { ino } = fs.statSync(file);
    add(3);
    expect(files().map((path) => fs.statSync(path).ino)).toEqual([ino]);
  });

  test("keeps nothing with --no-cache", () => {
    const { folder, add } = setUp();
    add(3, "--no-cache");
    expect(fs.existsSync(folder)).toBe(false);
  });

  test("does not run one program's code for another that has the same headers", () => {
    const { files, add } = setUp();
    for (const step of [3, 5, 3, 5]) add(step);
    expect(files()).toHaveLength(1);
  });

  const otherVersion = (bytes, file) => {
    const [home, key] = [scratchFolder(), basename(file).replace("-x86-", "-x87-")];
    new CacheFolder(home).write(key, [bytes.subarray(16)]);
    return fs.readFileSync(join(home, FOLDER, key));
  };
  test.each([
    ["damaged", (bytes) => bytes.map((byte, index) => (index === bytes.length - 60 ? byte ^ 1 : byte))],
    ["half-written", (bytes) => bytes.subarray(0, bytes.length / 2)],
    ["empty", () => ""],
    ["from another version", otherVersion],
  ])("replaces a file that is %s", (_, spoil) => {
    const { files, add } = setUp();
    add(3);
    const [file] = files();
    const whole = fs.readFileSync(file);
    fs.writeFileSync(file, spoil(whole, file));
    add(3);
    expect(fs.readFileSync(file)).toEqual(whole);
  });

  test.each([
    ["a file", (folder) => fs.writeFileSync(folder, "")],
    ["open to others", (folder) => fs.mkdirSync(folder, 0o755)],
    ["a link", (folder) => fs.symlinkSync(scratchFolder(), folder)],
  ])("does without a folder that is %s", (_, make) => {
    const { folder, add } = setUp();
    make(folder);
    add(3);
    expect(fs.statSync(folder).isFile() ? [] : fs.readdirSync(folder)).toEqual([]);
  });

  test("shares a cache among ten runs at once", async () => {
    const { env, files, program, add } = setUp();
    const steps = [3, 5, 7, 9, 11, 3, 5, 7, 9, 11];
    const start = (path) => promisify(execFile)(process.execPath, [process.env.THREADAREA_BIN, "run", path], { env });
    const failures = await Promise.all(steps.map(program).map((path) => start(path).catch((failure) => failure)));
    expect(failures.map(({ code, stderr }) => [code, stderr])).toEqual(steps.map((step) => [sum(step), ""]));
    expect(files()).toHaveLength(1);
    add(7);
  });

  test("refuses to grant the cache", () => {
    const { env, folder, program, add } = setUp();
    add(3);
    const { status, stderr } = threadarea(["run", "--dir", folder, program(3)], { env });
    expect([status, stderr]).toEqual([125, expect.stringContaining("may not use the cache")]);
  });
});

describe("a cache folder", () => {
  test.each([
    ["full", "writevSync", "ENOSPC"],
    ["read-only", "mkdirSync", "EROFS"],
    ["taken away", "renameSync", "ENOENT"],
  ])("that is %s keeps what it had, and no partial file", (_, call, code) => {
    const home = scratchFolder();
    const cache = new CacheFolder(home);
    cache.write("key", [Buffer.from("old")]);
    const failing = vi.spyOn(fs, call).mockImplementation(() => {
      throw Object.assign(new Error(code), { code });
    });
    onTestFinished(() => failing.mockRestore());
    cache.write("key", [Buffer.from("new")]);
    expect(failing).toHaveBeenCalled();
    expect([String(cache.read("key")), fs.readdirSync(join(home, FOLDER))]).toEqual(["old", ["key"]]);
  });

  test("that fills up during a write keeps what it had", () => {
    const cache = new CacheFolder(scratchFolder());
    cache.write("key", [Buffer.from("old")]);
    const short = vi.spyOn(fs, "writevSync").mockImplementation((fd, [first]) => fs.writeSync(fd, first));
    onTestFinished(() => short.mockRestore());
    cache.write("key", [Buffer.from("new")]);
    expect(String(cache.read("key"))).toBe("old");
  });

  test("gives back thousands of parts, some empty, and nothing if any of them changed", () => {
    const home = scratchFolder();
    const cache = new CacheFolder(home);
    const parts = Array.from({ length: 3000 }, (_, index) => new Uint8Array(index % 3).fill(index));
    cache.write("key", parts);
    expect(cache.read("key")).toEqual(Buffer.concat(parts));
    const whole = fs.readFileSync(join(home, FOLDER, "key"));
    for (const at of [0, 15, 16, 1500, whole.length - 1]) {
      fs.writeFileSync(join(home, FOLDER, "key"), whole.with(at, whole[at] ^ 4));
      expect(cache.read("key")).toBeUndefined();
    }
  });

  test("stays within 256 MiB by dropping what was used longest ago", () => {
    const home = scratchFolder();
    const cache = new CacheFolder(home);
    for (const [age, key] of ["recent", "older", "oldest"].entries()) {
      cache.write(key, [Buffer.alloc(1)]);
      fs.utimesSync(join(home, FOLDER, key), 1000, 1000 - age);
    }
    for (const key of ["recent", "older", "oldest"]) {
      const path = join(home, FOLDER, key);
      const { mtime } = fs.statSync(path);
      fs.truncateSync(path, 100 << 20);
      fs.utimesSync(path, mtime, mtime);
    }
    cache.write("new", [Buffer.alloc(1)]);
    expect(fs.readdirSync(join(home, FOLDER)).sort()).toEqual(["new", "older", "recent"]);
  });

  test("is under an absolute XDG_CACHE_HOME, or else under HOME", () => {
    const environments = [{ XDG_CACHE_HOME: "/x", HOME: "/h" }, { XDG_CACHE_HOME: "x", HOME: "/h" }, {}];
    expect(environments.map(userCacheHome)).toEqual(["/x", "/h/.cache", undefined]);
  });
});

describe("run()", () => {
  /** How many modules were made during a run. */
  async function modulesMade(step, options) {
    const { Module } = WebAssembly;
    let count = 0;
    WebAssembly.Module = class extends Module {
      constructor(bytes) {
        super(bytes);
        count++;
      }
    };
    const { status } = await run(adding(step), options).finally(() => Object.assign(WebAssembly, { Module }));
    expect(status).toBe(sum(step));
    return count;
  }

  test("reuses what an earlier run compiled, unless told not to", async () => {
    expect(await modulesMade(13)).toBeGreaterThan(0);
    expect([await modulesMade(13), await modulesMade(13, { cache: false })]).toEqual([0, 1]);
  });

  test("writes to disk only when given a folder", async () => {
    const home = scratchFolder();
    vi.stubEnv("XDG_CACHE_HOME", home);
    onTestFinished(() => vi.unstubAllEnvs());
    await modulesMade(15);
    expect(fs.readdirSync(home)).toEqual([]);
    await modulesMade(15, { cacheDirectory: home });
    expect(fs.readdirSync(join(home, FOLDER))).toHaveLength(1);
  });
});
