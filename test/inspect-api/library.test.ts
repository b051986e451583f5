import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { runInNewContext } from "node:vm";
import { buildSync } from "esbuild";
import { expect, onTestFinished, test } from "vitest";
import * as anywhere from "../../src/inspect-api/index.js";
import * as inNode from "../../src/inspect-api/node/index.js";
import { start } from "../../src/linux/index.js";
import { ElfWriter } from "../elf/build-elf.js";
import { madeUp, valuesOf } from "../inspect/support/made-up.js";
import { RUNNABLE } from "../support/compile.js";
import { runModule } from "../support/run-module.js";

test("the entry points export what is documented, and no more", () => {
  const common = ["InspectError", "formatLayout", "formatReport", "inspectCore", "inspectGuest", "layoutOf"];
  expect(Object.keys(anywhere).sort()).toEqual(common);
  expect(Object.keys(inNode).sort()).toEqual(
    [...common, "inspectCoreFile", "inspectProcess", "layoutOfFile", "layoutOfProcess"].sort(),
  );
});

test("reads a core with nothing of Node's", () => {
  const options = { entryPoints: ["src/inspect-api/index.ts"], bundle: true, write: false, globalName: "inspector" };
  const [{ text }] = buildSync({ ...options, platform: "browser" }).outputFiles;
  const { core, exe } = madeUp("mips");
  const globals = { TextDecoder, Uint8Array, core: new Uint8Array(core), exe: new Uint8Array(exe) };
  const report = runInNewContext(`${text}; inspector.inspectCore(core, { exe })`, globals);
  expect(valuesOf(report, "counter")).toEqual([200, 202]);
});

test.each(RUNNABLE)("a paused %s guest is read, and then goes on", async (arch) => {
  let writes = 0;
  const onSyscall = ({ name }) => name === "write" && writes++ === 0 && guest.pause();
  const guest = start(readFileSync(`examples/programs/threads.${arch}`), { onSyscall });
  await expect.poll(() => guest.paused, { timeout: 20_000 }).toBe(true);
  const { threads, warnings } = anywhere.inspectGuest(guest.snapshot());
  guest.resume();

  // The program has no C library, and prints what the report should hold.
  const { stdout } = await guest.result;
  const lines = threads.map(({ tid, variables: { name, counter } }) => {
    return `${name.text ?? name.value}: thread ${tid} has counter = ${counter.value} at ${counter.address}\n`;
  });
  expect(Buffer.from(stdout).toString()).toContain(lines.join(""));
  expect(warnings).toEqual([]);
  expect(threads.map(({ source }) => source)).toEqual(Array(4).fill(arch === "x86_64" ? "fs_base" : "guest"));
  expect(threads[0].slots?.[0].base).toBe({ i386: threads[0].threadPointer, x86_64: "0x0" }[arch]);
});

test("the example that reads a guest", () => {
  const output = runModule(readFileSync("examples/inspect-guest.mjs", "utf8"));
  expect(output.replace(/^0x\w+: /gm, "").split("\n")).toEqual([
    'name = "main", counter = 100',
    ...[1, 2, 3].map((id) => `name = "worker-${id}", counter = ${100 + id}`),
    "",
  ]);
});

test("the example that reads a core", () => {
  const folder = mkdtempSync(join(tmpdir(), "inspect-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const threads = [{ tid: 7 }, { tid: 8, block: new ElfWriter("mips").u32(89) }];
  const { core, exe } = madeUp("mips", { symbols: [{ name: "errno" }], threads });
  writeFileSync(join(folder, "core"), core);
  writeFileSync(join(folder, "made-up"), exe);
  const output = runModule(readFileSync("examples/inspect-core.mjs", "utf8"), [join(folder, "core")]);
  expect(output).toBe("thread 8: errno is 89 (ENOSYS)\n");
});
