import fc from "fast-check";
import { expect, test } from "vitest";
import { descriptorBits, descriptorRows, flipped } from "../../web/editor/layout.js";
import { fromParams, fromPasted, toParams, USUAL } from "../../web/editor/state.js";

const word = fc.integer({ min: 0, max: 2 ** 32 - 1 });
const descs = fc.record({ entryNumber: fc.integer(), base: word, limit: word, flags: word });

test("every user_desc survives the URL", () => {
  const survives = (desc) => {
    expect(fromParams(new URLSearchParams(toParams(desc)))).toEqual({ desc, ignored: [] });
  };
  fc.assert(fc.property(descs, survives), { seed: 1 });
});

test.each(["", "0x", "1e3", "0x100000000", "-2147483649", "NaN", "1.5", "<b>"])("limit=%s is ignored", (limit) => {
  const params = new URLSearchParams({ limit, base_addr: "0X10" });
  expect(fromParams(params)).toEqual({ desc: { ...USUAL, base: 16 }, ignored: ["limit"] });
});

test("pasted text gives a user_desc or a reason", () => {
  expect(fromPasted("ffffffff 0804c380 000fffff 00000051")).toEqual(USUAL);
  expect(fromPasted("0x63")).toMatch(/no user_desc. A selector/);
  expect(fromPasted("{limit=banana}")).toMatch(/limit is "banana"/);
});

test("the bits are laid out as the processor manuals have them, and each flips alone", () => {
  const runs = descriptorRows().flat();
  const layout = runs.map(({ label, bits }) => `${label}:${bits.length}`).join(" ");
  expect(layout).toBe("base:8 G:1 D:1 L:1 AVL:1 limit:4 P:1 DPL:2 S:1 X:1 E:1 W:1 A:1 base:8 base:16 limit:16");
  const bits = runs.flatMap((run) => run.bits);
  expect(bits.filter(({ origin }) => !origin).map(({ position }) => position)).toEqual([53, 46, 45, 44, 40]);
  for (const { position, origin } of bits.filter(({ origin }) => origin)) {
    expect(descriptorBits(flipped(USUAL, origin)) ^ descriptorBits(USUAL)).toBe(1n << BigInt(position));
  }
});
