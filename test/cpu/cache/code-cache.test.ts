import { expect, test, vi } from "vitest";
import { CodeCache } from "../../../src/cpu/cache/code-cache.js";
import { compile, encodeModule } from "../../../src/cpu/wasm/module.js";

const FRONT_END = { savedImage: () => ({ version: "test" }) };

function unitAt(address, more = {}) {
  const regions = [{ entries: [address], ranges: [address, address + 1], codeAt: 0 }];
  const wasm = encodeModule({ imports: [], functions: [] });
  const guestCode = Uint8Array.of(0);
  return { mode: 0, wasm, guestCode, hosts: [], callees: [], regions, superseded: [], idleSaves: 0, ...more };
}

/** Returns a function that plays one run of the same program, and says how many modules it had optimised. */
function setUp() {
  const files = new Map();
  const storage = {
    read: (key) => files.get(key),
    write: (key, parts) => files.set(key, new Uint8Array(Buffer.concat(parts))),
  };
  return (during) => {
    const requests = [];
    const optimiser = {
      name: "test",
      restore: compile,
      request: (_module, _skipped, onDone) => requests.push(onDone),
      collect: () => {
        for (const onDone of requests) onDone(Uint8Array.of(1));
      },
    };
    const cache = new CodeCache(false, 1 << 30, { storage, optimiser });
    const programCache = cache.forProgram(FRONT_END, false, Uint8Array.of(1));
    during?.(programCache, cache);
    cache.save();
    return requests.length;
  };
}

const optimised = () => unitAt(0x1000, { machineCode: Uint8Array.of(1) });

test("code that one run left unoptimised is optimised at the start of the next, and only once", () => {
  const run = setUp();
  run((programCache) => {
    for (const unit of [optimised(), unitAt(0x2000), unitAt(0x3000)]) programCache.add(unit);
  });
  expect(run()).toBe(2);
  expect(run((programCache, cache) => cache.compileUnit(programCache.regionsAt(0x3000)[0].unit, programCache))).toBe(0);
});

test("code that the last run did not use waits until it is needed", () => {
  const run = setUp();
  run((programCache) => {
    for (const unit of [optimised(), unitAt(0x2000, { idleSaves: 1 })]) programCache.add(unit);
  });
  expect(run()).toBe(0);
  expect(run((programCache, cache) => cache.compileUnit(programCache.regionsAt(0x2000)[0].unit, programCache))).toBe(1);
});

test("no code is optimised ahead for a program that never ran long enough to have any optimised", () => {
  const run = setUp();
  run((programCache) => programCache.add(unitAt(0x2000)));
  expect(run()).toBe(0);
});

test("a small memory limit bounds how many modules are held and optimised, and how much is read", () => {
  const optimiser = { name: "test", request: vi.fn() };
  const storage = { read: vi.fn() };
  const cache = new CodeCache(false, 16 << 20, { storage, optimiser });
  const programCache = cache.forProgram(FRONT_END, false, Uint8Array.of(1));
  for (let address = 1; address <= 2000; address++) {
    const unit = unitAt(address);
    cache.compileUnit(unit, programCache);
    programCache.add(unit);
  }
  expect(programCache.units.length).toBeLessThan(600);
  expect(programCache.regionsAt(2000)).toHaveLength(1);
  expect(optimiser.request.mock.calls.length).toBeLessThan(600);
  expect(storage.read.mock.calls[0][1]).toBeLessThan(16 << 20);
});
