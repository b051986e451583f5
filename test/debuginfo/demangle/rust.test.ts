import fc from "fast-check";
import { expect, test } from "vitest";
import { readableName } from "../../../src/debuginfo/demangle/readable.js";

const EXAMPLES = [
  ["_RNvNCNKNvCsjMaewn57Afh_1t6TICKET0s_023___RUST_STD_INTERNAL_VAL", "t::TICKET"],
  ["_RNvNtNtCsjrHSEGnQ3l9_3std6thread7current7CURRENT.llvm.123", "std::thread::current::CURRENT"],
  ["_RNvNvNvCs1_3app5EAGER7___getit5STATE", "app::EAGER::STATE"],
  ["_RNvNvMs_Cs1_3appINtB6_4PoolRShKj8_E3get5CACHE", "<app::Pool<&[u8], 8>>::get::CACHE"],
  ["_RNvNvXCs1_3appTlFmEbENtB4_5Named4name4LAST", "<(i32, fn(u32) -> bool) as app::Named>::name::LAST"],
  ["_RNvNCNvCs1_3app4mains_05inner", "app::main::inner"],
  ["_ZN3app5COUNT29_$u7b$$u7b$constant$u7d$$u7d$28_$u7b$$u7b$closure$u7d$$u7d$3VAL17h0123456789abcdefE", "app::COUNT"],
  ["_ZN3app5COUNT7__getit5__KEY17h0123456789abcdefE.llvm.77", "app::COUNT"],
];

test.each(EXAMPLES)("%s", (symbol, name) => {
  expect(readableName(symbol)).toBe(name);
});

test("what is not understood or endless comes back unchanged", () => {
  for (const symbol of ["_R", "_Request", "_RNvB_1a", "_RB_", "_RC9short", `_RIC1a${"S".repeat(4000)}hE`]) {
    expect(readableName(symbol)).toBe(symbol);
  }
});

test("any splice of two names gives some name", () => {
  const symbol = fc.constantFrom(...EXAMPLES.map(([mangled]) => mangled));
  const property = fc.property(symbol, symbol, fc.nat(40), fc.nat(40), (first, second, end, start) => {
    expect(readableName(first.slice(0, 2 + end) + second.slice(start))).toBeTypeOf("string");
  });
  fc.assert(property, { seed: 244, numRuns: 1000 });
});
