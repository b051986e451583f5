import fs from "node:fs";
import { basename, dirname, join } from "node:path";
import { describe, expect, test } from "vitest";
import { CacheFolder } from "../../src/linux/node/cache-folder.js";
import { execute, QUICK_ENV } from "../support/commands.js";
import { withCode } from "../support/examples.js";
import { scratchFolder } from "../support/scratch.js";
import { ALL_WORKING, copyOfCommand, reportOf } from "./support.js";

/** Adds 3 to EBX 100,003 times, polls nothing for 400 ms, and exits with the sum. */
// biome-ignore format: machine code
const PROGRAM = withCode("i386", [
  0xb9, 0xa3, 0x86, 1, 0, 0x31, 0xf6, 0x83, 0xc6, 3, 0x49, 0x75, 0xfa,
  0xb8, 168, 0, 0, 0, 0x31, 0xdb, 0xba, 0x90, 1, 0, 0, 0xcd, 0x80,
  0x89, 0xf3, 0xb8, 1, 0, 0, 0, 0xcd, 0x80,
]);
const SUM = (100_003 * 3) % 256;

/** Reports how many bytes of WebAssembly the engine was given to compile. */
const COUNTER = `
  let bytes = 0;
  WebAssembly.Module = new Proxy(WebAssembly.Module, { construct: (Module, [wasm]) => ((bytes += wasm.length), new Module(wasm)) });
  process.on("exit", () => require("fs").writeSync(1, String(bytes)));`;

function setUp() {
  const home = scratchFolder({ "counter.cjs": COUNTER });
  fs.writeFileSync(join(home, "program"), PROGRAM, { mode: 0o755 });
  const bytesCompiled = (bin = process.env.THREADAREA_BIN, variables = {}) => {
    const args = ["-r", join(home, "counter.cjs"), bin, "run", join(home, "program")];
    const { status, stdout, stderr } = execute(process.execPath, args, {
      env: { ...QUICK_ENV, XDG_CACHE_HOME: home, ...variables },
    });
    expect([status, stderr]).toEqual([SUM, ""]);
    return Number(stdout);
  };
  /** On a busy machine, a run may end before its code has been optimised. */
  const warmUp = (bin) => {
    for (let runs = 1; bytesCompiled(bin) > 0; runs++) expect(runs).toBeLessThan(40);
  };
  const folder = join(home, "threadarea-translations");
  return { home, bytesCompiled, warmUp, files: () => fs.readdirSync(folder).map((name) => join(folder, name)) };
}

// By Node's version, so that these fail if the module wrongly steps aside.
describe.runIf(/^v(20|22|24)\./.test(process.version))("the command", () => {
  test("sets V8's flags, and starts from the build's bytecode and machine code", () => {
    expect(reportOf(process.env.THREADAREA_BIN)).toEqual(ALL_WORKING);
  });

  test("leaves V8 alone when told to", () => {
    expect(setUp().bytesCompiled(process.env.THREADAREA_BIN, { THREADAREA_V8: "off" })).toBeGreaterThan(50_000);
  });

  test.each([
    ["cut short", (bytes) => bytes.subarray(0, bytes.length >> 1)],
    ["overwritten in the middle", (bytes) => bytes.fill(0xcc, bytes.length >> 2, bytes.length >> 1)],
    ["wrong in one bit", (bytes) => bytes.with(-99, bytes.at(-99) ^ 1)],
    ["empty", () => ""],
  ])("does without the build's code if that is %s", (_, spoil) => {
    const bin = copyOfCommand(scratchFolder());
    const saved = fs.readdirSync(dirname(bin)).filter((name) => !name.endsWith(".cjs"));
    for (const path of saved.map((name) => join(dirname(bin), name)))
      fs.writeFileSync(path, spoil(fs.readFileSync(path)));
    expect(reportOf(bin)).toEqual(["flags: set", "bytecode: none"]);
  });

  test("does not use code that another version left in its folder", () => {
    const bin = copyOfCommand(scratchFolder());
    const chunks = fs.readdirSync(dirname(bin)).filter((name) => name.endsWith(".cjs"));
    // The hashes of the chunks and of the interpreters change, but no file's length does.
    const asOtherVersion = (text) => text.replace(/(?<=\/\/ |"\w+-)[\da-f]{16}\b/g, "0".repeat(16));
    for (const path of chunks.map((name) => join(dirname(bin), name)))
      fs.writeFileSync(path, asOtherVersion(fs.readFileSync(path, "utf8")));
    expect(reportOf(bin)).toEqual(["flags: set", "bytecode: none"]);
  });

  test("brings its interpreter compiled, and in later runs compiles nothing at all", () => {
    const { bytesCompiled, warmUp } = setUp();
    expect(bytesCompiled()).toSatisfy((bytes) => bytes > 0 && bytes < 1000);
    warmUp();
  });

  test("compiles again if the machine code is damaged, or the engine refuses it", () => {
    const { home, bytesCompiled, warmUp, files } = setUp();
    warmUp();
    const [file] = files();
    const whole = fs.readFileSync(file);
    fs.writeFileSync(file, Buffer.from(whole).fill(0xcc, whole.length - 100));
    expect(bytesCompiled()).toBeGreaterThan(0);
    // Its header starts with a magic number, and has the engine's version next.
    whole[whole.lastIndexOf(Uint8Array.of(0xde, 0xc0)) + 2] ^= 1;
    new CacheFolder(home).write(basename(file), [whole.subarray(16)]);
    expect(bytesCompiled()).toBeGreaterThan(0);
    warmUp();
  });

  test("keeps the interpreter's machine code too, if the build left none for this Node", () => {
    const { home, bytesCompiled, warmUp } = setUp();
    const bin = copyOfCommand(home, (path) => !path.includes(".wasm."));
    expect(bytesCompiled(bin)).toBeGreaterThan(50_000);
    warmUp(bin);
  });
});
