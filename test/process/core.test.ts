import { gzipSync } from "node:zlib";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { formatReport, InspectError, inspectCore } from "../../src/inspect-api/index.js";
import { ARCHITECTURES, ElfWriter, join } from "../elf/build-elf.js";
import { mutationsOf, survives } from "../elf/mutations.js";
import { DATA, hex, madeUp, valuesOf } from "../inspect/support/made-up.js";

const i386 = new ElfWriter("i386");

/** One zstd frame that holds `bytes` uncompressed. */
const zstdFrame = (bytes) =>
  join(i386.u32(0xfd2fb528), [[0, 0x38]], i386.u32(bytes.length * 8 + 1).subarray(0, 3), bytes);

const RECORDED = { x86_64: "fs_base", aarch64: "NT_ARM_TLS", riscv64: "tp" };

describe.each([...ARCHITECTURES, "arm", "aarch64", "riscv64", "mips64el"])("%s", (arch) => {
  const { core, exe, threads } = madeUp(arch);

  test("gives each thread's pointer and variables", () => {
    const report = inspectCore(core, { exe });
    expect(report.warnings).toEqual([]);
    expect(report.signal).toBe(arch.startsWith("mips") ? "SIGBUS" : "signal 10");
    expect(report.threads).toMatchObject(
      threads.map(({ tid, pointer, blockAddress, block }) => ({
        tid,
        threadPointer: hex(pointer),
        source: RECORDED[arch] ?? "inferred",
        variables: {
          counter: {
            module: "made-up",
            address: hex(blockAddress),
            size: 4,
            bytes: block.toString("hex"),
            value: 2 * tid,
          },
        },
      })),
    );
  });

  test.runIf(ARCHITECTURES.includes(arch))("reads or refuses every mutation of the core and of the program", () => {
    const headersAndNotes = mutationsOf(core.subarray(0, 1400)).map((start) =>
      join(start, core.subarray(start.length)),
    );
    for (const mutations of [headersAndNotes, mutationsOf(core)]) {
      const outcomes = survives(mutations, (bytes) => formatReport(inspectCore(bytes, { exe })), InspectError, 150);
      expect(outcomes).toContain("read");
    }
    const withProgram = (bytes) => formatReport(inspectCore(core, { exe: bytes }));
    expect(survives(mutationsOf(exe), withProgram, InspectError, 150)).toEqual(["read"]);
  });
});

describe("inference", () => {
  test("an exited thread's structure does not stand in for a thread that has none", () => {
    const threads = [{ tid: 7, exited: true, block: i386.u32(666) }, { tid: 7, bare: true }, { tid: 8 }];
    const { core, exe } = madeUp("mipsel", { threads });
    const report = inspectCore(core, { exe });
    expect(report.threads[0]).toMatchObject({
      threadPointer: null,
      source: "unknown",
      variables: { counter: { address: null, value: null, unavailable: "the thread pointer is unknown" } },
    });
    expect(report.threads[1].source).toBe("inferred");
    expect(report.warnings).toEqual(["no thread pointer was found for 1 of 2 threads"]);
  });

  test.each([
    ["a guard size in", { offset: 600, words: () => [0x3bfdd000, 0x21000, 4096] }],
    ["a program's own list of ids beside", { offset: -64, words: (node) => [node, node, 4096] }],
  ])("%s another thread's structure is not taken for an id", (_, decoy) => {
    const { core, exe, threads } = madeUp("mips", { threads: [{ tid: 7, decoy }, { tid: 4096 }] });
    const pointers = inspectCore(core, { exe }).threads.map(({ threadPointer }) => threadPointer);
    expect(pointers).toEqual(threads.map(({ pointer }) => hex(pointer)));
  });

  test.each(["i386", "m68k"])("a copy of a structure is not taken for it on %s", (arch) => {
    const copy = madeUp(arch).threads[0].memory;
    const { core, exe } = madeUp(arch, { threads: [{ tid: 100, bare: true }], data: copy });
    expect(inspectCore(core, { exe }).threads[0].threadPointer).toBeNull();
  });
});

test("i386 slots and selectors are decoded, and the slot in gs is believed", () => {
  const slots = [12, 0x30400, 0xfffff, 0x51, 13, 0x5000, 0xff, 0x0b, 14, 0, 0, 0x28];
  const { core, exe } = madeUp("i386", { threads: [{ tid: 1, slots }] });
  const report = inspectCore(core, { exe });
  expect(report.threads[0]).toMatchObject({
    threadPointer: "0x30400",
    source: "NT_386_TLS",
    selectors: { gs: { value: "0x63", table: "GDT", index: 12, privilege: 3 }, fs: { table: "null" } },
    slots: [
      { slot: 12, selector: "0x63", base: "0x30400", limit: "0xffffffff", description: "32-bit writable data" },
      { slot: 13, base: "0x5000", limit: "0xff", description: "32-bit expand-down read-only data" },
      { slot: 14, empty: true },
    ],
  });
  expect(formatReport(report)).toContain("gs 0x63 (GDT 12)\n  slot 12: base 0x30400, limit 0xffffffff");
});

describe("partial cores", () => {
  const { core, exe } = madeUp("x86_64");

  test("give the threads that are there, and say what is not", () => {
    const report = inspectCore(core.subarray(0, -4096), { exe });
    expect(valuesOf(report, "counter")).toEqual([200, null]);
    expect(report.threads[1].variables.counter.unavailable).toBe("its memory is missing");
    expect(report.warnings).toEqual([
      `the core is truncated: it has ${core.length - 4096} of ${core.length} bytes`,
      "the memory of some variables is missing in 1 of 2 threads",
    ]);
  });

  test("say when the list of threads is cut", () => {
    const report = inspectCore(core.subarray(0, 1000), { exe });
    expect(report.threads).toHaveLength(1);
    expect(report.warnings[1]).toMatch(/list of threads is cut short/);
    expect(() => inspectCore(core.subarray(0, 400))).toThrow(/truncated.*threads are lost/);
  });
});

describe.each(["x86_64", "aarch64", "riscv64"])("a stack that was dumped as zeros on %s", (arch) => {
  const [sound, zero, blank] = [{ tid: 1, block: i386.u32(41) }, { tid: 2 }, { tid: 3, blank: true }];

  test("is missing, though a variable that is truly 0 is not", () => {
    const { core, exe } = madeUp(arch, { threads: [sound, zero, blank] });
    const report = inspectCore(core, { exe });
    expect(valuesOf(report, "counter")).toEqual([41, 0, null]);
    expect(report.threads[2].variables.counter.unavailable).toBe("its memory is missing");
    expect(report.warnings[0]).toMatch(/structures of 1 of 3 threads are all zeros/);
  });

  test("is missing however many come before the first sound one", () => {
    const { core, exe } = madeUp(arch, { threads: [...Array(20).fill(blank), sound] });
    expect(valuesOf(inspectCore(core, { exe }), "counter")).toEqual([...Array(20).fill(null), 41]);
  });
});

describe("compression", () => {
  const { core, exe } = madeUp("mips");
  const halves = [core.subarray(0, 5001), core.subarray(5001)];

  test.each([
    ["gzip", gzipSync(core)],
    ["gzip in two members", join(halves.map((half) => gzipSync(half)))],
    ["zstd in two frames", join(halves.map(zstdFrame))],
  ])("%s", (_, packed) => {
    expect(inspectCore(packed, { exe })).toEqual(inspectCore(core, { exe }));
    expect(survives(mutationsOf(packed), (bytes) => inspectCore(bytes, { exe }), InspectError, 200)).toContain(
      "refused",
    );
  });

  test("a stream that ends early is a truncated core", () => {
    const report = inspectCore(
      join(gzipSync(core.subarray(0, -4096)), gzipSync(core.subarray(-4096)).subarray(0, 20)),
      { exe },
    );
    expect(valuesOf(report, "counter")).toEqual([200, null]);
    expect(report.warnings[0]).toMatch(/truncated/);
  });

  test("a whole core whose checksum is cut off comes with a warning", () => {
    const report = inspectCore(gzipSync(core).subarray(0, -8), { exe });
    expect(valuesOf(report, "counter")).toEqual([200, 202]);
    expect(report.warnings).toContain("the gzip data ends early, so damage to the core cannot be ruled out");
  });

  test("zstd without WebAssembly is refused", () => {
    vi.stubGlobal("WebAssembly", undefined);
    onTestFinished(() => void vi.unstubAllGlobals());
    vi.resetModules();
    const reading = import("../../src/inspect-api/index.js").then((fresh) => fresh.inspectCore(zstdFrame(core)));
    return expect(reading).rejects.toThrow(/^zstd needs WebAssembly.*unpack it first with zstd -d$/);
  });
});

describe("refusals", () => {
  const cyclicLibraries = join(
    Buffer.concat([i386.words(21, DATA + 64)], 64),
    Buffer.concat([i386.words(1, DATA + 128)], 64),
    i386.words(0, 0, 0, DATA + 128),
  );
  test.each([
    ["not an ELF file", join("hello")],
    ["not a core dump but a program", madeUp("i386").exe],
    ["this is a core of PowerPC64", new ElfWriter("x86_64").file({ type: 4, machine: 21 })],
    ["it has no threads", i386.file({ type: 4 })],
    ["unpack it first with bzip2 -d", join("BZh9")],
    ["its xz data ends before any of the core", join([[0xfd]], "7zXZ\0")],
    ["its zstd window is too large", join(zstdFrame(join("\x7fELF")), zstdFrame(join("more")).fill(0xb0, 5, 6))],
    ["corrupt gzip data: incorrect data check", join(gzipSync("\x7fELF").subarray(0, -8), i386.words(0, 4))],
    ["not a core dump inside its gzip", gzipSync(Buffer.alloc(2 ** 20))],
    [
      "claims 4294967295 mapped files",
      madeUp("i386", { notes: [i386.note("CORE", 0x46494c45, i386.words(-1, 1))] }).core,
    ],
    ["the list of libraries is corrupt: it loops at 0x20080", madeUp("i386", { data: cyclicLibraries }).core],
  ])("%s", (message, core) => {
    expect(() => inspectCore(core)).toThrow(InspectError);
    expect(() => inspectCore(core)).toThrow(message);
  });
});

describe("the program's file", () => {
  const { core, exe } = madeUp("i386");

  test("is found among the given files by name", () => {
    expect(valuesOf(inspectCore(core, { files: { "elsewhere/made-up": exe } }), "counter")).toEqual([200, 202]);
  });

  test.each([
    [undefined, "/opt/made-up (build ID 01020304) was not found"],
    [madeUp("i386", { buildId: "ffff" }).exe, "build ID mismatch: it has ffff, and the process had 01020304"],
    [madeUp("m68k").exe, "is for m68k, not i386"],
    [exe.subarray(0, 60), "truncated ELF file"],
    [madeUp("i386", { symbols: [] }).exe, "is stripped"],
  ])("gives no names, but the block's bytes, in case %#", (file, warning) => {
    const report = inspectCore(core, { exe: file });
    expect(report.warnings).toEqual([expect.stringContaining(warning)]);
    expect(Object.keys(report.threads[0].variables)).toEqual([]);
    expect(report.threads[0].blocks[0].bytes).toMatch(/^c8000000/);
    expect(formatReport(report)).toContain("+0    c8 00 00 00");
    expect(() => inspectCore(core, { exe: file, variables: ["counter"] })).toThrow(warning);
  });
});
