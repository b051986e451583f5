import { readdirSync, readFileSync } from "node:fs";
import { buildSync } from "esbuild";
import { describe, expect, test } from "vitest";
import * as library from "../../src/area/index.js";
import { runModule } from "../support/run-module.js";
import { desc, EMPTY, Guest, guestMemory, SET_FS } from "./guest.js";

const { cloneTlsArgument, describeEvent, Kernel, Register } = library;

test("the README's example is short and prints what its comments say", () => {
  const [, example] = /^## Library$.*?^```js\n(.*?)^```/ms.exec(readFileSync("README.md", "utf8"));
  const promised = [...example.matchAll(/^console\.log.* \/\/ (.*)$/gm)].map((match) => `${match[1]}\n`);
  expect(example.trimEnd().split("\n").length).toBeLessThanOrEqual(15);
  expect(promised.length).toBeGreaterThan(1);
  expect(runModule(example)).toBe(promised.join(""));
});

test("the embedded emulator gives each thread its own counter, and stops one at its limit", () => {
  expect(runModule(readFileSync("examples/embed-emulator.mjs", "utf8")).split("\n")).toEqual([
    "thread 2: 1",
    "thread 1: 1",
    "thread 2: 2",
    "thread 1: 2",
    "thread 2: exception 13, the offset is outside the segment",
    "thread 1: exception 13, the offset is outside the segment",
    "",
  ]);
});

test("set_thread_area and get_thread_area allocate nothing", () => {
  const output = runModule(`
    import { GCProfiler } from "node:v8";
    import { encodeUserDesc, flatMemory, Kernel, Register } from "threadarea";
    const bytes = encodeUserDesc({ entryNumber: 12, base: 0xf7f00000, limit: 0xfffff, flags: 0x51 });
    const thread = new Kernel({ arch: "x86" }).createThread(flatMemory(bytes));
    thread.syscall("i386", 243, 0);
    thread.loadSegment(Register.GS, 0x63);
    function collections() {
      const profiler = new GCProfiler();
      profiler.start();
      for (let i = 0; i < 2e6; i++) {
        bytes[4] = i;
        if (thread.syscall("i386", 243, 0) || thread.syscall("i386", 244, 0)) throw new Error("refused");
      }
      return profiler.stop().statistics.length;
    }
    // One 16-byte object a round would fill the young generation twice. The first runs may still be unoptimised.
    console.log(Array.from({ length: 8 }).some(() => collections() === 0));`);
  expect(output).toBe("true\n");
});

test("events tell the story of a thread", () => {
  const log = [];
  const g = Guest.start({ observer: (event) => log.push(describeEvent(event)) });
  g.set(-1, 0x1000);
  g.load(Register.GS, 0x63);
  g.load(Register.FS, 0x6b);
  g.set(-1, 0x1000, 1, 0);
  g.spawn({ id: 7, tls: g.place(desc(12, 0x2000)) }).set(12, 0, 0, EMPTY);
  g.archPrctl(SET_FS, 2 ** 40);
  expect(log).toEqual([
    "[1] set_thread_area: slot 12, selector 0x63, base 0x1000, limit 0xfffff, flags 0x51",
    "[1] load gs: slot 12, selector 0x63, base 0x1000",
    "[1] load fs: selector 0x6b, refused: the selector names no user segment",
    "[1] set_thread_area: refused with EINVAL: a slot cannot hold a 16-bit segment",
    "[7] clone: from thread 1, slot 12, selector 0x63, base 0x2000, limit 0xfffff, flags 0x51",
    "[7] reload gs: slot 12, selector 0x63, base 0x2000",
    "[7] set_thread_area: slot 12, selector 0x63, cleared",
    "[7] reload gs: selector 0x0, refused: the selector names no user segment",
    "[1] arch_prctl ARCH_SET_FS: selector 0x0, base 0x10000000000",
  ]);
});

test("the number of a call or a request may be a bigint, as a 64-bit register is", () => {
  const { thread } = Guest.start();
  const mips = new Kernel({ arch: "mips", bits: 64 }).createThread(guestMemory(), { abi: "n64" });
  expect([thread.syscall("x86_64", 205n), thread.ptrace(25n, thread, -1n, 0n)]).toEqual([-38, -5]);
  expect([mips.syscall("n64", 5242n, 1n), mips.ptrace(26n, mips, 0n, 0n)]).toEqual([0, -5]);
});

test("clone's tls argument", () => {
  expect(["i386", "o32", "n32", "n64", "x86_64", "x32", "m68k"].map(cloneTlsArgument)).toEqual([3, 3, 3, 3, 4, 4, 4]);
});

test.each([
  [() => new Kernel({ arch: "arm" }), /choose x86, mips/],
  [() => new Kernel({ arch: "m68k", bits: 64 }), /no 64-bit m68k/],
  [() => new Kernel({ arch: "x86", release: 3.1 }), /must be a string/],
  [() => new Kernel({ arch: "x86", overrides: { lazy: true } }), /no behaviour is named "lazy"/],
  [() => new Kernel({ arch: "x86", overrides: { x32: "no" } }), /true or false/],
  [() => new Kernel({ arch: "x86" }).createThread(new Uint8Array(8)), /flatMemory/],
  [
    () => new Kernel({ arch: "mips" }).createThread(guestMemory()).syscall("n64", 5242),
    /32-bit mips kernel has no ABI "n64"/,
  ],
  [() => Guest.start({ bits: 32 }).thread.syscall("x86_64", 158), /no ABI "x86_64"/],
  [() => Guest.start().load("gs", 0), /Register\.GS, not "gs"/],
  [() => Guest.start().thread.writeBase(Register.DS, 0), /one of Register\.FS, Register\.GS,/],
  [() => library.decodeUserDesc(new Uint8Array(12)), /16 bytes/],
  [() => library.encodeUserDesc({ entry_number: -1, base_addr: 4096, limit: 1, flags: 1 }), /entryNumber, base/],
  [() => Guest.start().thread.translate(Register.DS, 0, 4, true), /"read" or "write"/],
])("misuse %# throws", (misuse, message) => {
  expect(misuse).toThrow(message);
});

describe("the package's promises", () => {
  test("the library imports nothing from outside itself", () => {
    const { metafile } = buildSync({ entryPoints: ["src/area/index.ts"], bundle: true, write: false, metafile: true });
    const sources = readdirSync("src/area", { recursive: true }).filter((name) => /(?<!types)\.ts$/.test(name));
    expect(Object.keys(metafile.inputs).sort()).toEqual(sources.map((name) => `src/area/${name}`).sort());
  });

  test("every export and every behaviour is documented", () => {
    const missing = (names, page) => names.filter((name) => !readFileSync(page, "utf8").includes(`\`${name}`));
    expect(missing(Object.keys(library), "docs/library.md")).toEqual([]);
    expect(missing(Object.keys(new Kernel({ arch: "x86" }).behaviours), "docs/calls.md")).toEqual([]);
  });
});
