import { expect, test } from "vitest";
import { identify } from "../../../src/cpu/x86/cpuid.js";

const bitsOf = (word) => [...new Array(32).keys()].filter((bit) => (word >>> bit) & 1);

test("a 64-bit CPU advertises x86-64-v2 and FSGSBASE, and nothing beyond", () => {
  expect(bitsOf(identify(1, 0, true)[2])).toEqual([0, 9, 13, 19, 20, 23]);
  expect(identify(0, 0, true)[0]).toBe(7);
  expect(identify(7, 0, true).map(bitsOf)).toEqual([[], [0], [], []]);
  expect(identify(0x80000001, 0, true).map(bitsOf)).toEqual([[], [], [0], [11, 20, 29]]);
});

test("the cache leaves agree, and their list ends", () => {
  const sizes = [0, 1, 2].map((index) => {
    const [, shape, sets] = identify(4, index, true);
    return (((shape >>> 22) + 1) * ((shape & 0xfff) + 1) * (sets + 1)) / 1024;
  });
  expect(sizes).toEqual([32, 32, identify(0x80000006, 0, true)[2] >>> 16]);
  expect(identify(4, 3, true)).toEqual([0, 0, 0, 0]);
});

test("an i386 program is told of no later leaf", () => {
  expect(identify(0, 0, false)[0]).toBe(2);
  for (const leaf of [4, 7, 0x80000001]) expect(identify(leaf, 0, false)).toEqual([0, 0, 0, 0]);
});
