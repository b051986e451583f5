// Our decoders against the real packers.
import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { nativeDecoder } from "../../src/compression/node/native-decoders.js";
import { unpacked } from "../../src/compression/unpack.js";
import { memoryStore } from "../../src/compression/unpacked.js";
import { toByteSource } from "../../src/elf/index.js";
import { execute } from "../support/commands.js";

// Code, zeros, bytes that do not compress and a short period: together more than a small window holds.
const code = readFileSync("/usr/bin/perl").subarray(0, 600_000);
const noise = execute("gzip", ["-1"], { input: code }).bytes;
const plain = Buffer.concat([code, Buffer.alloc(5_000_000), noise, Buffer.alloc(70_001, "abc"), code]);

const pack = (command, input = plain) => execute("sh", ["-c", command], { input }).bytes;

function unpack(packed, more = {}) {
  const source = unpacked(toByteSource(packed), { createStore: memoryStore, ...more });
  return Buffer.from(source.read(0, source.size));
}

test.each([
  "xz -0",
  "xz -2 --check=sha256",
  "xz -0 -T2 --block-size=999999 --check=crc32",
  "xz --lzma2=preset=4,dict=96KiB,lc=1,lp=3,pb=4 --check=none",
  "lz4",
  "lz4 -9 -B4 -BD",
  "lz4 -B5 -BX --no-frame-crc",
])("%s", (command) => {
  expect(unpack(pack(command)).equals(plain)).toBe(true);
});

describe.each([
  ["xz -0", {}],
  ["lz4", {}],
  ["gzip -1", { hostDecoder: nativeDecoder }],
])("%s", (command, more) => {
  const packed = pack(command);

  test("joined end to end", () => {
    expect(unpack(Buffer.concat([packed, packed]), more).equals(Buffer.concat([plain, plain]))).toBe(true);
  });

  test.each([0.01, 0.5, 0.99])("cut at %f gives the start of the core", (fraction) => {
    const start = unpack(packed.subarray(0, Math.floor(fraction * packed.length)), more);
    expect(start.length).toBeGreaterThan(fraction * code.length);
    expect(start.equals(plain.subarray(0, start.length))).toBe(true);
  });

  test("damage is named", () => {
    expect(() => unpack(Buffer.from(packed).fill(0, 50_000, 60_000), more)).toThrow(/^corrupt \w+ data: /);
  });

  test("progress rises to the end", () => {
    const steps = [];
    unpack(packed, { ...more, onProgress: (step) => steps.push(step) });
    const fractions = steps.map(({ fraction }) => fraction);
    expect(fractions).toEqual(fractions.toSorted((a, b) => a - b));
    expect(steps.at(-1)).toEqual({ bytes: plain.length, fraction: expect.closeTo(1) });
    expect(fractions[0]).toBeLessThan(0.9);
  });
});

test.each([
  ["xz --x86 --lzma2=preset=0", "its xz filters cannot be undone here: unpack it first with xz -d"],
  ["xz --lzma2=preset=0,dict=192MiB", "its xz dictionary is too large"],
])("%s is refused", (command, message) => {
  expect(() => unpack(pack(command, code.subarray(0, 100)))).toThrow(message);
});
