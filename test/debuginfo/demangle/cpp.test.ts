import fc from "fast-check";
import { expect, test } from "vitest";
import { demangle } from "../../../src/debuginfo/demangle/cpp.js";

const EXAMPLES = [
  ["_ZN3app5depthE", "app::depth"],
  ["_ZL5local", "local"],
  ["_ZSt11__once_call", "std::__once_call"],
  ["_ZN12_GLOBAL__N_16hiddenE.lto_priv.0", "(anonymous namespace)::hidden"],
  ["_ZN3app4PoolIjLi8EE4usedE", "app::Pool<unsigned int, 8>::used"],
  ["_ZZNK1A3getEPKcRS_E5cache_0", "A::get(char const*, A&) const::cache"],
  ["_ZGVZ4mainE4once", "guard variable for main::once"],
  ["_ZZZ4mainENKUliE_clEiE1n", "main::{lambda(int)#1}::operator()(int) const::n"],
  ["_ZZ1fIiEvT_PFvS0_EE1x", "f<int>(int, void (*)(int))::x"],
  ["_Z5cacheISt6vectorIiSaIiEEE", "cache<std::vector<int, std::allocator<int> > >"],
  ["_ZN3app5COUNT29_$u7b$$u7b$constant$u7d$$u7d$3VAL17h0123456789abcdefE", "app::COUNT::{{constant}}::VAL"],
];

test.each(EXAMPLES)("%s", (symbol, name) => {
  expect(demangle(symbol)).toBe(name);
});

test("what is not understood, endless or explosive comes back unchanged", () => {
  const doubling = Array.from({ length: 30 }, (_, index) => `S${index.toString(36).toUpperCase()}_`);
  const explosive = `_Z1aI1b${doubling.map((last) => `S_I${last}${last}E`).join("")}E`;
  for (const symbol of ["counter", "_Z", "_Z9short", "_ZN1aIS5_E1bE", `_Z1aI${"P".repeat(4000)}iE`, explosive]) {
    expect(demangle(symbol)).toBe(symbol);
  }
});

test("any splice of two names gives some name", () => {
  const symbol = fc.constantFrom(...EXAMPLES.map(([mangled]) => mangled));
  const property = fc.property(symbol, symbol, fc.nat(30), fc.nat(30), (first, second, end, start) => {
    expect(demangle(first.slice(0, 2 + end) + second.slice(start))).toBeTypeOf("string");
  });
  fc.assert(property, { seed: 244, numRuns: 2000 });
});
