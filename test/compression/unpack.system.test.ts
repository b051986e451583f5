// Our decoders against the real packers.
import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { nativeDecoder } from "../../src/compression/node/native-decoders.js";
import { noise, pack, skippableFrame, unpack } from "./support.js";

// Code, zeros, bytes that do not compress and a short period: together more than a small window holds.
const code = readFileSync("/usr/bin/perl").subarray(0, 600_000);
const plain = Buffer.concat([code, Buffer.alloc(5_000_000), noise(300_000), Buffer.alloc(70_001, "abc"), code]);

function expectWhole(packed, expected, more = {}) {
  const { bytes, warnings } = unpack(packed, more);
  expect([bytes.length, bytes.equals(expected), warnings]).toEqual([expected.length, true, []]);
}

test.each([
  "xz -2 --check=sha256",
  "xz -0 -T2 --block-size=999999 --check=crc32",
  "xz --lzma2=preset=4,dict=96KiB,lc=1,lp=3,pb=4 --check=none",
  "lz4 -9 -B4 -BD",
  "lz4 -B5 -BX --no-frame-crc",
  "zstd --no-check",
  "pzstd -1 -p2 -c",
])("%s", (command) => expectWhole(pack(command, plain), plain));

describe.each([
  ["xz -0", {}],
  ["lz4", {}],
  ["lz4 -l", {}],
  ["zstd --zstd=wlog=12", {}],
  ["gzip -1", {}],
  ["gzip -1", { hostDecoder: nativeDecoder }],
])("%s %o", (command, more) => {
  const packed = pack(command, plain);

  test("joined end to end, with an empty one between", () => {
    const empty = pack(command, Buffer.alloc(0));
    expectWhole(Buffer.concat([packed, empty, packed]), Buffer.concat([plain, plain]), more);
  });

  test.each([0.01, 0.5, 0.99])("cut at %f gives the start of the core, and a warning", (fraction) => {
    const { bytes, warnings } = unpack(packed.subarray(0, Math.floor(fraction * packed.length)), more);
    expect(bytes.length).toBeGreaterThan(fraction * code.length);
    expect(bytes.equals(plain.subarray(0, bytes.length))).toBe(true);
    expect(warnings).toEqual([expect.stringMatching(/^the \w+ data ends early/)]);
  });

  test("damage is named", () => {
    expect(() => unpack(Buffer.from(packed).fill(0, 50_000, 60_000), more)).toThrow(/^corrupt \w+ data: /);
  });

  test("other data after it is refused", () => {
    expect(() => unpack(Buffer.concat([packed, Buffer.from("something else")]), more)).toThrow(/^corrupt \w+ data: /);
  });

  test("progress rises to the end", () => {
    const steps = [];
    unpack(packed, { ...more, onProgress: (step) => steps.push(step) });
    const fractions = steps.map(({ fraction }) => fraction);
    expect(fractions).toEqual(fractions.toSorted((a, b) => a - b));
    expect(steps.at(-1)).toEqual({ bytes: plain.length, fraction: expect.closeTo(1) });
    if (command !== "lz4 -l") expect(fractions[0]).toBeLessThan(0.9);
  });
});

test.each([
  ["gzip", {}],
  ["gzip", { hostDecoder: nativeDecoder }],
  ["xz -0", {}],
])("zeros may follow %s %o", (command, more) => {
  expectWhole(Buffer.concat([pack(command, code), Buffer.alloc(300_000)]), code, more);
});

test.each(["zstd", "lz4", "lz4 -l"])("skippable frames before, between and after those of %s", (command) => {
  const packed = pack(command, code);
  const frames = [
    skippableFrame(0),
    skippableFrame(200_001, 15),
    packed,
    skippableFrame(3, 7),
    packed,
    skippableFrame(9),
  ];
  expectWhole(Buffer.concat(frames), Buffer.concat([code, code]));
});

test("a legacy lz4 frame of several blocks, between two modern ones", () => {
  const long = Buffer.concat([plain, plain]);
  const modern = pack("lz4", code);
  expectWhole(Buffer.concat([modern, pack("lz4 -l", long), modern]), Buffer.concat([code, long, code]));
});

describe("zstd --long", () => {
  test("matches from nearly 128 MiB back", () => {
    const early = noise(2 ** 17);
    const pieces = Array.from({ length: 60 }, (_, i) => [early.subarray(2048 * i, 2048 * i + 700 + i), noise(9, i)]);
    const far = Buffer.concat([code.subarray(0, 4), early, Buffer.alloc(126 * 2 ** 20), ...pieces.flat()]);
    const packed = pack("zstd --long=27", far);
    expect(packed.length, "the pieces are stored as matches").toBeLessThan(early.length + 25_000);
    expectWhole(packed, far);
  });

  test.each([10, 17, 24, 26, 28, 31])("with a window of %i bits, in several frames", (bits) => {
    const packed = pack(`zstd --long=${bits}`, code);
    expectWhole(Buffer.concat([packed, skippableFrame(0xa000), packed]), Buffer.concat([code, code]));
  });

  test("with a window over 128 MiB is refused if the frame is longer than that too", () => {
    const early = Buffer.concat([code.subarray(0, 4), noise(2 ** 17)]);
    for (const tail of [early, Buffer.alloc(1)]) {
      const packed = pack("zstd --long=28", Buffer.concat([early, Buffer.alloc(2 ** 27 - early.length), tail]));
      expect(() => unpack(packed)).toThrow(
        "its zstd window is too large to unpack here (over 128 MiB): unpack it first with zstd -d --long=31",
      );
    }
  });
});

test.each([
  ["xz --x86 --lzma2=preset=0", "its xz filters cannot be undone here: unpack it first with xz -d"],
  ["xz --lzma2=preset=0,dict=192MiB", "its xz dictionary is too large to unpack here (over 128 MiB)"],
])("%s is refused", (command, message) => {
  expect(() => unpack(pack(command, code.subarray(0, 100)))).toThrow(message);
});
