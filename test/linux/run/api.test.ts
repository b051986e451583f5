import { readFileSync } from "node:fs";
import { Writable } from "node:stream";
import { describe, expect, test } from "vitest";
import { ElfFile, FileType } from "../../../src/elf/index.js";
import * as browserApi from "../../../src/linux/index.js";
import * as nodeApi from "../../../src/linux/node/index.js";
import { RUNNABLE } from "../../support/compile.js";
import { example, examplePath, REPORT, withCode } from "../../support/examples.js";
import { runModule } from "../../support/run-module.js";

const { run, start, RunError } = browserApi;
const SPIN = withCode("i386", [0xeb, 0xfe]);
const sleep = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));

test("both entry points export the same few names", () => {
  expect(Object.keys(browserApi).sort()).toEqual(["RunError", "run", "start"]);
  expect(Object.keys(nodeApi).sort()).toEqual(["RunError", "run", "start"]);
});

describe.each(RUNNABLE)("the example on %s", (arch) => {
  test("gives each thread its own area", async () => {
    const threads = [];
    const areas = new Map();
    const result = await run(example(arch), {
      onThread: ({ kind, tid }) => threads.push(`${kind} ${tid}`),
      onThreadArea: ({ thread, base }) => areas.set(thread, base),
    });
    const counters = [...result.stdout.matchAll(REPORT)].map((match) => Number(match[3]));
    expect([result.outcome, result.status, new Set(counters).size]).toEqual(["exited", 0, 4]);
    expect(new Set(counters.map((address, number) => address - areas.get(100 + number))).size).toBe(1);
    expect(threads.toSorted()).toEqual(
      ["end", "start"].flatMap((kind) => [100, 101, 102, 103].map((n) => `${kind} ${n}`)),
    );
  });

  test("prints the same under any schedule", async () => {
    const orders = new Set();
    const { stdout } = await run(example(arch));
    for (let seed = 0; seed < 5; seed++) {
      const order = [];
      expect((await run(example(arch), { seed, onSyscall: ({ tid }) => order.push(tid) })).stdout).toBe(stdout);
      orders.add(order.join());
    }
    expect(orders.size).toBeGreaterThan(1);
  });
});

test("a guest paused at an event stays put, and can be read", async () => {
  let output = "";
  const guest = start(example("i386"), {
    stdout: (bytes) => {
      output += Buffer.from(bytes);
    },
    onThreadArea: ({ kind, thread }) => kind === "clone" && thread === 102 && guest.pause(),
  });
  while (!guest.paused) await sleep(5);
  await sleep(20);
  const { threads, mappings, readMemory, readFile } = guest.snapshot();
  expect([output, threads.map(({ tid, selectors }) => [tid, selectors.gs])]).toEqual([
    "",
    [100, 101, 102].map((tid) => [tid, 0x63]),
  ]);
  for (const { threadPointer } of threads)
    expect(Buffer.from(readMemory(threadPointer, 4)).readUInt32LE()).toBe(threadPointer);
  expect(readMemory(0, 4)).toBeUndefined();
  expect(Buffer.from(readFile(mappings[0].path))).toEqual(example("i386"));
  guest.resume();
  expect((await guest.result).status).toBe(0);
  expect([output.match(REPORT).length, guest.snapshot()]).toEqual([4, undefined]);
});

test("a spinning guest can be aborted, killed or timed out", async () => {
  expect(await run(SPIN, { signal: AbortSignal.timeout(30) })).toMatchObject({ outcome: "aborted" });
  expect(await run(SPIN, { signal: AbortSignal.abort() })).toMatchObject({ outcome: "aborted" });
  expect(await run(SPIN, { timeout: 0.03 })).toMatchObject({ outcome: "timeout", status: 124 });
  const guest = start(SPIN);
  guest.kill("SIGTERM");
  expect(await guest.result).toMatchObject({ outcome: "killed", signal: "SIGTERM", status: 143 });
  expect(() => guest.kill("TERM")).toThrow(/no signal is named/);
});

test("a crash is described, and its core can be read", async () => {
  let core;
  const onCrash = (crash) => {
    core = crash.core().read(0, crash.core().size);
  };
  const result = await run(withCode("i386", [0x90, 0x0f, 0x0b]), { onCrash });
  const address = (new ElfFile(example("i386")).header.entry + 1).toString(16);
  expect([result.status, result.signal]).toEqual([132, "SIGILL"]);
  expect(result.message).toContain(`at 0x${address}: unknown instruction (bytes 0f 0b`);
  expect(new ElfFile(core).header.type).toBe(FileType.core);
});

test("a program may be an ArrayBuffer, and its output a Node stream that is slow to take it", async () => {
  let text = "";
  const stdout = new Writable({
    highWaterMark: 1,
    write(chunk, _encoding, done) {
      text += chunk;
      setImmediate(done);
    },
  });
  expect((await run(Uint8Array.from(example("i386")).buffer, { stdout })).status).toBe(0);
  expect(text.match(REPORT)).toHaveLength(4);
  expect((await run(example("i386"), { stdout: stdout.destroy() })).signal).toBe("SIGPIPE");
  await expect(run(new URL("file:///program"))).rejects.toThrow("must be a path");
});

test("a script in memory runs its interpreter", async () => {
  const files = { "/bin/example": example("mips"), "/script": "#!/bin/example\n" };
  expect((await run("/script", { files })).stdout.match(REPORT)).toHaveLength(4);
});

test("only Node's entry point reaches the host", async () => {
  expect((await nodeApi.run(examplePath("m68k"))).status).toBe(0);
  await expect(run(examplePath("m68k"))).rejects.toMatchObject({ name: "RunError", status: 127 });
});

test("the release and overrides choose the kernel's behaviour", async () => {
  const refused = { status: 1, stdout: "this kernel has no usable set_thread_area\n" };
  expect(await run(example("m68k"), { kernel: "2.6.33" })).toMatchObject(refused);
  expect(await run(example("m68k"), { kernel: "2.6.34" })).toMatchObject({ status: 0 });
  expect(await run(example("i386"), { overrides: { setThreadArea: false } })).toMatchObject(refused);
  const kinds = new Set();
  const trapped = await run(example("mips"), {
    overrides: { userLocal: false },
    onThreadArea: ({ kind }) => kinds.add(kind),
  });
  expect([trapped.stdout.match(REPORT).length, kinds.has("rdhwr")]).toEqual([4, true]);
});

test.each([
  { seed: -1 },
  { timeout: 0 },
  { maxThreads: 1.5 },
  { kernel: "new" },
  { kernelBits: 16 },
  { args: ["\0"] },
  { stdout: "inherit" },
  { stdin: 0 },
  { files: { "/a": 1 } },
])("%j is refused", async (options) => {
  const error = await run(example("i386"), options).catch((thrown) => thrown);
  expect([error instanceof RunError, error.status]).toEqual([true, 125]);
});

test.each([
  ["maxThreads", 100_000],
  ["maxProcesses", 4096],
])("%s goes up to %d, and the error for more says so", async (option, most) => {
  expect((await run(example("i386"), { [option]: most })).status).toBe(0);
  await expect(run(example("i386"), { [option]: most + 1 })).rejects.toThrow(`from 1 to ${most}, not ${most + 1}`);
});

test.each(["onThreadArea", "onSyscall", "onThread"])("an error thrown by %s ends the run", async (listener) => {
  const error = new RangeError("mine");
  const fail = () => {
    throw error;
  };
  await expect(run(example("i386"), { [listener]: fail })).rejects.toBe(error);
});

test("examples/run-program.mjs reports each thread's area", () => {
  const output = runModule(readFileSync("examples/run-program.mjs", "utf8"));
  expect(output.match(REPORT)).toHaveLength(4);
  expect(output.match(/^thread 10\d has its area at 0x[0-9a-f]+$/gm)).toHaveLength(4);
  expect(output).toMatch(/status 0\n$/);
});
