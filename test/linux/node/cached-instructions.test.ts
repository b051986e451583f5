import { expect, test, vi } from "vitest";
import { example, withCode } from "../../support/examples.js";
import { scratchFolder } from "../../support/scratch.js";

/** Exits with 0x81 rotated left, by an instruction that has no template. Its headers do not depend on `count`. */
const rotating = (count, before = []) =>
  withCode("i386", [
    ...new Array(140).fill(0x90),
    ...[...before, 0x90, 0x90].slice(0, 2),
    ...[0xbb, 0x81, 0, 0, 0, 0xc0, 0xc3, count, 0xb8, 1, 0, 0, 0, 0xcd, 0x80],
  ]);

/** The runner as a new host process has it. Its runs give the status, and how many instructions were described. */
async function freshRunner(cacheDirectory) {
  vi.resetModules();
  const { run } = await import("../../../src/linux/node/index.js");
  const { Decoder } = await import("../../../src/cpu/ir/decoder.js");
  const described = vi.spyOn(Decoder.prototype, "decode");
  return async (program, options) => {
    described.mockClear();
    const { status } = await run(program, { cacheDirectory, ...options });
    return [status, described.mock.calls.length];
  };
}

test("instructions without a template are described once for all runs, and again only where the bytes differ", async () => {
  const folder = scratchFolder();
  const first = await freshRunner(folder);
  expect(await first(rotating(1))).toEqual([3, 2]);
  expect(await first(rotating(1))).toEqual([3, 0]);
  expect(await first(rotating(1), { cache: false })).toEqual([3, 2]);

  const later = await freshRunner(folder);
  expect(await later(rotating(1))).toEqual([3, 0]);
  expect(await later(rotating(2))).toEqual([6, 1]);
  expect(await later(rotating(1))).toEqual([3, 0]);
});

test("a cached instruction works wherever in the interpreter's memory it is put", async () => {
  const run = await freshRunner();
  await run(rotating(3));
  // AAM has no template either, and takes the place that the rotation had.
  expect(await run(rotating(3, [0xd4, 10]))).toEqual([12, 1]);
});

test("a cached instruction calls the right host function in a process that loaded another CPU first", async () => {
  // Exits with the first letter of the vendor's name, from CPUID.
  const program = withCode("i386", [0x31, 0xc0, 0x0f, 0xa2, 0xb8, 1, 0, 0, 0, 0xcd, 0x80]);
  const folder = scratchFolder();
  const [letter, described] = await (await freshRunner(folder))(program);
  expect([String.fromCharCode(letter), described]).toEqual([expect.stringMatching(/[A-Za-z]/), 2]);

  const later = await freshRunner(folder);
  await later(example("m68k"));
  expect(await later(program)).toEqual([letter, 0]);
});
