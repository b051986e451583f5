import { expect, test } from "vitest";
import { argumentAt, opaqueArgumentAt, SyscallTable } from "../../../src/linux/abi/calls/table.js";
import { GENERIC_CONVENTIONS } from "../../../src/linux/abi/conventions.js";
import { SI_TIMER } from "../../../src/linux/abi/signal-info.js";
import { packInfo, packSet } from "../../../src/linux/abi/signal-structures.js";
import { SIGSEGV, setOf } from "../../../src/linux/abi/signals.js";
import { Struct } from "../../../src/linux/abi/struct.js";
import { viewOf } from "../../../src/linux/abi/user-memory.js";
import {
  FILE_HEADER,
  PROGRAM_HEADER,
  processInfoStruct,
  threadStatusStruct,
} from "../../../src/linux/run/core/structures.js";

const conventions = GENERIC_CONVENTIONS;
const I386 = { littleEndian: true, wordSize: 4, maxAlignment: 4, conventions } as const;
const M68K = { littleEndian: false, wordSize: 4, maxAlignment: 2, conventions } as const;
const O32 = { littleEndian: false, wordSize: 4, maxAlignment: 8, conventions } as const;
const X86_64 = { littleEndian: true, wordSize: 8, maxAlignment: 8, conventions } as const;
const BIG_64 = { ...X86_64, littleEndian: false };

test("a structure is aligned as each compiler would, and keeps its values", () => {
  const struct = new Struct({ tag: "u8", count: "long", wide: "i64", data: "opaque64", name: 3 });
  const values = { tag: 200, count: -2, wide: -(2 ** 40) - 1, data: 2n ** 64n - 3n, name: Uint8Array.of(1, 2, 3) };
  const models = [I386, M68K, O32, X86_64];
  expect(models.map((model) => struct.offsetOf(model, "wide"))).toEqual([8, 6, 8, 16]);
  expect(models.map((model) => struct.size(model))).toEqual([28, 26, 32, 40]);
  for (const model of models) expect(struct.unpack(model, struct.pack(model, values))).toEqual(values);
});

test("the largest 64-bit values survive being numbers", () => {
  const struct = new Struct({ unsigned: "u64", signed: "i64" });
  const bytes = new Uint8Array(16).fill(0xff).fill(0x7f, 15);
  expect(struct.pack(I386, struct.unpack(I386, bytes))).toEqual(bytes);
});

test("with 64-bit words the structures have x86-64's sizes", () => {
  const structs = [
    FILE_HEADER,
    PROGRAM_HEADER[8],
    threadStatusStruct(27 * 8),
    processInfoStruct(4),
    conventions.action,
    conventions.stack,
  ];
  expect(structs.map((struct) => struct.size(X86_64))).toEqual([64, 56, 336, 136, 24, 24]);
});

test("a siginfo's union and a signal set follow the word size", () => {
  const fault = { signal: SIGSEGV, code: 1, address: 0x7fff_1234_5678 };
  expect(viewOf(packInfo(X86_64, fault)).getBigUint64(16, true)).toBe(0x7fff_1234_5678n);
  const timer = { signal: 14, code: SI_TIMER, value: 7n };
  expect([packInfo(I386, timer)[20], packInfo(X86_64, timer)[24]]).toEqual([7, 7]);
  expect([M68K, X86_64, BIG_64].map((abi) => packSet(abi, setOf(1)).indexOf(1))).toEqual([3, 0, 7]);
});

function placesOf(model, signature: string, alignsPairs = false) {
  return new SyscallTable(model, { lists: ["5 call"], alignsPairs }, { call: { signature, handler: undefined } }).find(
    5,
  ).places;
}

test("64-bit registers are narrowed to each argument's type", () => {
  const places = placesOf(X86_64, "int uint long ptr i64 xlong");
  const words = Int32Array.of(-1, 9, -1, 9, -2, -1, -16, 0x7fff, 0, 1, 1, -1);
  expect(places.slice(0, 5).map((place) => argumentAt(place, words))).toEqual([
    -1,
    2 ** 32 - 1,
    -2,
    2 ** 47 - 16,
    2 ** 32,
  ]);
  expect(opaqueArgumentAt(places[5], words)).toBe(0xffff_ffff_0000_0001n);
});

test("a pair of 32-bit registers is in the ABI's order and alignment", () => {
  const words = Int32Array.of(0, 1, 2, 3);
  const pairs = [placesOf(I386, "int i64"), placesOf(M68K, "int i64"), placesOf(O32, "int i64", true)];
  expect(pairs.map((places) => argumentAt(places[1], words))).toEqual([2 ** 33 + 1, 2 ** 32 + 2, 2 ** 33 + 3]);
});
