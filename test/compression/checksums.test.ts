import { gzipSync } from "node:zlib";
import fc from "fast-check";
import { expect, test } from "vitest";
import { Crc, crc32 } from "../../src/compression/crc.js";
import { Xxh32 } from "../../src/compression/xxh32.js";
import { isAllZero } from "../../src/compression/zeros.js";
import { toByteSource } from "../../src/elf/index.js";
import { noise } from "./support.js";

const CHECKSUMS = { "CRC-32": () => new Crc(32), "CRC-64": () => new Crc(64), XXH32: () => new Xxh32() };
const sparse = Buffer.concat([noise(101), Buffer.alloc(20_000), noise(5000), Buffer.alloc(9000)]);

function sumOf(name, parts) {
  const checksum = CHECKSUMS[name]();
  for (const part of parts) checksum.update(part);
  return Buffer.from(checksum.digest()).reverse().toString("hex");
}

test.each([
  ["CRC-32", "123456789", "cbf43926"],
  ["CRC-64", "123456789", "995dc9bbdf1939fa"],
  ["XXH32", "", "02cc5d05"],
  ["XXH32", "Nobody inspects the spammish repetition", "e2293b2f"],
])("%s of '%s'", (name, text, sum) => expect(sumOf(name, [Buffer.from(text)])).toBe(sum));

test.each(Object.keys(CHECKSUMS))("%s does not depend on how the bytes are divided", (name) => {
  const whole = sumOf(name, [sparse]);
  const property = fc.property(fc.array(fc.oneof(fc.nat(20), fc.nat(9000))), (lengths) => {
    let at = 0;
    const parts = [...lengths, sparse.length].map((length) => {
      at += length;
      return sparse.subarray(at - length, at);
    });
    expect(sumOf(name, parts)).toBe(whole);
  });
  fc.assert(property, { seed: 243, numRuns: 50 });
});

test("CRC-32 over runs of zeros is zlib's", () => {
  expect(crc32(toByteSource(sparse))).toBe(gzipSync(sparse).subarray(-8).readUInt32LE());
});

test("one set bit is found anywhere among zeros", () => {
  const bytes = new Uint8Array(80).subarray(1, 78);
  expect(isAllZero(bytes)).toBe(true);
  for (let at = 0; at < bytes.length; at++) {
    bytes.fill(0)[at] = 128;
    expect(isAllZero(bytes), `byte ${at}`).toBe(false);
  }
});
