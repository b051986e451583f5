import { describe, expect, test } from "vitest";
import { formatReport, inspectCore } from "../../src/inspect-api/index.js";
import { ElfWriter, join } from "../elf/build-elf.js";
import { madeUp } from "./support/made-up.js";

function inspectBlock(symbols, block = join(), variables = [], arch = "x86_64") {
  const { core, exe } = madeUp(arch, { symbols, threads: [{ tid: 1, block }] });
  return inspectCore(core, { exe, variables });
}
const variablesOf = (...args) => inspectBlock(...args).threads[0].variables;

describe("values with no type", () => {
  const { u32, words } = new ElfWriter("x86_64");
  test.each([
    [u32(110), { value: 110, display: "110" }],
    [u32(-5), { value: -5, unsigned: 4294967291, display: "-5 (0xfffffffb)" }],
    [words(2 ** 53 - 1), { value: 2 ** 53 - 1, display: "0x1fffffffffffff (9007199254740991)" }],
    [words(2 ** 53), { value: "9007199254740992" }],
    [words(-1), { value: -1, unsigned: "18446744073709551615" }],
    [join("abc\0"), { value: 0x636261, text: "abc" }],
    [join('say "é"\0\0'), { value: null, text: 'say "é"', display: '"say \\"é\\""' }],
    [join("DCBA\0data"), { value: null, display: "<44 43 42 41 00 64 61 74 61>" }],
    [join([[1, 2, 3]]), { value: null, display: "<01 02 03>" }],
    [Buffer.alloc(20), { value: null, display: "<all zero>" }],
  ])("case %#", (block, reading) => {
    const { it } = variablesOf([{ name: "it", size: block.length }], block);
    expect(it).toMatchObject({ ...reading, type: null, bytes: block.toString("hex") });
    expect(it.text).toBe(reading.text);
  });
});

test.each([
  ["i386", "ENOSYS"],
  ["m68k", "ENOSYS"],
  ["mips", "EL2NSYNC"],
])("errno 38 on %s is %s, and a function of that name is no variable", (arch, label) => {
  const symbols = [{ name: "errno", type: 2, value: 8 }, { name: "errno" }];
  const variables = variablesOf(symbols, new ElfWriter(arch).u32(38), [], arch);
  expect(Object.values(variables)).toMatchObject([{ value: 38, label, display: `38 (${label})` }]);
});

describe("names", () => {
  const symbols = [
    { name: "count", local: true },
    { name: "count", local: true },
    { name: "count" },
    { name: "calls.1", local: true },
    { name: "_ZN3app5titleB5cxx11E" },
    { name: "__proto__" },
    { name: "evil\x1b[2J" },
  ].map((symbol, index) => ({ ...symbol, value: 4 * index }));
  const block = new ElfWriter("x86_64").u32(0, 1, 2, 3, 4, 5, 6);
  const chosen = (...requests) => Object.values(variablesOf(symbols, block, requests)).map(({ value }) => value);

  test("the exported variable keeps the plain name, and none is lost", () => {
    const { variables } = JSON.parse(JSON.stringify(inspectBlock(symbols, block))).threads[0];
    expect(Object.entries(variables).map(([name, { value }]) => `${name}=${value}`)).toEqual([
      "made-up:count=0",
      "made-up:count#2=1",
      "count=2",
      "calls.1=3",
      "app::title[abi:cxx11]=4",
      "__proto__=5",
      "evil\x1b[2J=6",
    ]);
    expect(variablesOf(symbols).constructor).toBeUndefined();
  });

  test("variables are chosen by any of their names", () => {
    expect(chosen("count")).toEqual([0, 1, 2]);
    expect(chosen("made-up:count#2", "calls")).toEqual([1, 3]);
    for (const name of ["title", "app::title", "made-up:app::title", "_ZN3app5titleB5cxx11E"]) {
      expect(chosen(name)).toEqual([4]);
    }
  });

  test("a name that matches nothing is an error", () => {
    expect(() => chosen("count", "Titl")).toThrow("no thread-local variable is named Titl; did you mean app::title");
    expect(() => chosen("errno")).toThrow("named errno; leave out --var");
  });

  test("the table escapes them", () => {
    expect(formatReport(inspectBlock(symbols))).toContain("evil\\x1b[2J");
  });

  test("a symbol outside its block is not read", () => {
    expect(Object.keys(variablesOf([{ name: "inside" }, { name: "outside", value: 62 }]))).toEqual(["inside"]);
  });
});
