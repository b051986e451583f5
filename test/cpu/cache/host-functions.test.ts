import { expect, test, vi } from "vitest";

/** The translator as a new host process has it, with host functions made in this order. */
async function freshTranslator(names) {
  vi.resetModules();
  const { hostFunction } = await import("../../../src/cpu/ir/host-function.js");
  const file = await import("../../../src/cpu/cache/cache-file.js");
  // All have the same source text.
  const hosts = Object.fromEntries(names.map((name) => [name, hostFunction(name, () => name.length)]));
  return { ...file, hostFunction, hosts };
}

async function savedWith(names) {
  const { encodeCacheFile, hosts } = await freshTranslator(names);
  const bytes = Uint8Array.of(0);
  const units = [{ wasm: bytes, guestCode: bytes, hosts: [hosts.add] }];
  return new Uint8Array(Buffer.concat(encodeCacheFile({ units, instructions: [{ bytes, hosts: [hosts.sub] }] })));
}

test("cached code finds its host functions by name, in whatever order they were made", async () => {
  const saved = await savedWith(["add", "sub"]);
  const { decodeCacheFile, hosts } = await freshTranslator(["mul", "sub", "div", "add"]);
  const { units, instructions } = decodeCacheFile(saved);
  expect(units[0].hosts).toEqual([hosts.add]);
  expect(instructions[0].hosts).toEqual([hosts.sub]);
});

test("cached code is dropped if it names a function that does not exist", async () => {
  const saved = await savedWith(["add", "sub"]);
  const { decodeCacheFile } = await freshTranslator(["add", "mul"]);
  expect(decodeCacheFile(saved)).toEqual({ units: [], instructions: [] });
});

test("a name is given out once", async () => {
  const { hostFunction } = await freshTranslator(["add"]);
  expect(() => hostFunction("add", () => 0)).toThrow("two host functions are named add");
});
