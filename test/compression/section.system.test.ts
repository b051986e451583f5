import { deflateSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { unpackSection } from "../../src/compression/index.js";
import { noise, pack } from "./support.js";

const parts = [noise(300_000), Buffer.alloc(2 ** 17, "abc"), noise(7)];
const plain = Buffer.concat(parts);

describe.each([
  ["zlib", (bytes) => deflateSync(bytes), "incorrect data check"],
  ["zstd", (bytes) => pack("zstd", bytes), "does not match its checksum"],
])("a section packed by %s", (format, packOne, mismatch) => {
  const packed = Buffer.concat(parts.map(packOne));

  test("is read whole from several parts", () => {
    expect(plain.equals(unpackSection(format, packed, plain.length))).toBe(true);
  });

  test.each([
    ["damaged", packed.map((byte, at) => (at === 1000 ? ~byte : byte)), 0, mismatch],
    ["cut in its checksum", packed.subarray(0, -1), 0, "it ends early"],
    ["too long", packed, -1, "longer than its header says"],
    ["too short", packed, 1, "shorter than its header says"],
  ])("is refused when %s", (_, bytes, extra, message) => {
    expect(() => unpackSection(format, bytes, plain.length + extra)).toThrow(message);
  });
});
